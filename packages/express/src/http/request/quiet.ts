import type { IncomingMessage, ServerResponse } from "node:http";

/** A request, with what Node keeps to itself of it. */
interface Inside extends IncomingMessage {
  _dumped?: boolean;
  readonly _eventsCount?: number;
  readonly _readableState?: { endEmitted: boolean; destroyed: boolean; closed: boolean; closeEmitted: boolean };
  readonly res?: ServerResponse;
}

/**
 * Once a response has finished, Node drains its request and closes it, in four ticks that emit events. Where there is
 * nothing to drain and nobody to hear them, this goes straight to the state that they would leave, and gives `true`.
 * Node 24 has that as `optimizeEmptyRequests`, but drops the events of those who do listen.
 */
export function closeQuietly(req: Inside): boolean {
  const { res, _readableState: state } = req;
  const isEmpty = req.complete && req.readableLength === 0 && req.readable;
  // Node has one listener on the response. Any other might yet begin to listen to the request.
  const isUnheard = req._eventsCount === 0 && res?.listenerCount("finish") === 1 && !res.listenerCount("close");
  if (!state || !isEmpty || !isUnheard) return false;
  req._dumped = state.endEmitted = state.destroyed = state.closed = state.closeEmitted = true;
  return true;
}
