import { AsyncResource } from "node:async_hooks";
import { type IncomingMessage, OutgoingMessage, type Server, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { isBatchOpen, joinBatch } from "./batch.js";

const { end, write } = OutgoingMessage.prototype;

/**
 * A response whose last write can wait for a batch. To other code it has ended meanwhile, and whatever that code does to
 * it sends it first. A response from another server gets this prototype from Express, but not the field.
 */
export class HoldableResponse<Req extends IncomingMessage = IncomingMessage> extends ServerResponse<Req> {
  #heldOn: Socket | undefined;

  /** Whether no host, agent or middleware has wrapped its `end` or its `write`. */
  static isUnwrapped(res: ServerResponse): boolean {
    const own = HoldableResponse.prototype;
    const inner: ServerResponse = res.end === own.end && res.write === own.write ? Object.getPrototypeOf(own) : res;
    return inner.end === end && inner.write === write;
  }

  /** Ends a response that is written whole to its corked socket: now or, on a busy server, with the next batch. */
  static finish(res: ServerResponse, socket: Socket & { server?: Server }): void {
    const { server } = socket;
    const canWait = #heldOn in res && res.end !== end && server?.listening;
    if (!canWait || !isBatchOpen()) {
      socket.uncork();
      res.end();
      return;
    }
    res.#heldOn = socket;
    // Its listeners must find their own request in an AsyncLocalStorage, not the one that sends the batch.
    const context = new AsyncResource("FsaResponse");
    joinBatch(() => context.runInAsyncScope(res.#depart, res, server));
  }

  #depart(server: Server): void {
    try {
      this.#letGo();
      // `server.close()` came meanwhile, and spared this connection as it was busy.
      if (!server.listening) server.closeIdleConnections();
    } catch (error) {
      this.destroy(new Error("the response could not be ended", { cause: error }));
    }
  }

  #letGo(): void {
    const socket = this.#heldOn;
    if (!socket) return;
    this.#heldOn = undefined;
    socket.uncork();
    super.end();
  }

  // @ts-expect-error Node's typings call this getter a property.
  override get writableEnded(): boolean {
    return this.finished || (#heldOn in this && this.#heldOn !== undefined);
  }

  override write(...args: unknown[]): boolean {
    if (#heldOn in this) this.#letGo();
    return Reflect.apply(super.write, this, args);
  }

  override end(...args: unknown[]): this {
    if (#heldOn in this) this.#letGo();
    return Reflect.apply(super.end, this, args);
  }

  override destroy(error?: Error): this {
    if (#heldOn in this) this.#letGo();
    return super.destroy(error);
  }
}
