import { IncomingMessage, type ServerResponse } from "node:http";

/** What Node keeps to itself of a request. If it renames `_dump`, the one below is no longer called. */
interface Internals {
  _dump(): void;
  _dumped: boolean;
  readonly _eventsCount: number;
  readonly _readableState: { endEmitted: boolean; destroyed: boolean; closed: boolean; closeEmitted: boolean };
  readonly res?: ServerResponse;
}

/**
 * Once a response has finished, Node drains its request and closes it, in four ticks that emit events. Where there is
 * nothing to drain and nobody to hear them, this goes straight to the state that they would leave. Node 24 has that as
 * `optimizeEmptyRequests`, but drops the events of those who do listen.
 */
export class QuietRequest extends IncomingMessage {
  _dump(this: QuietRequest & Internals): void {
    const { res } = this;
    const isEmpty = this.complete && this.readableLength === 0 && this.readable;
    // Node has one listener on the response. Any other might yet begin to listen to the request.
    const isUnheard = this._eventsCount === 0 && res?.listenerCount("finish") === 1 && !res.listenerCount("close");
    if (!isEmpty || !isUnheard) {
      Reflect.get(IncomingMessage.prototype, "_dump").call(this);
      return;
    }
    const state = this._readableState;
    this._dumped = state.endEmitted = state.destroyed = state.closed = state.closeEmitted = true;
  }
}
