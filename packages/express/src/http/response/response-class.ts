import { type IncomingMessage, type OutgoingHttpHeader, type OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { ResponseHeaders } from "../../core/reply.js";
import { sendBatch } from "./batch.js";
import { IS_HELD, isUnwrapped, ONLY_PASSES_ON } from "./end.js";
import { areTidy, WRITE_HEAD } from "./head.js";

/**
 * The class of one application's responses, on the servers that it makes. It remembers the headers given to `writeHead`.
 * While it waits for a batch it has ended as far as other code can tell, and a call that would change it sends it first.
 */
export function createResponseClass(): typeof ServerResponse {
  class AppResponse<Req extends IncomingMessage = IncomingMessage> extends ServerResponse<Req> {
    #head: ResponseHeaders | undefined;
    [IS_HELD] = false;

    [WRITE_HEAD](status: number, headers: ResponseHeaders): boolean {
      // A response from another server gets this prototype from Express, but not the field.
      if (!(#head in this) || this.writeHead !== ServerResponse.prototype.writeHead || !areTidy(headers)) return false;
      this.writeHead(status, headers);
      this.#head = headers;
      return true;
    }

    override getHeader(name: string): OutgoingHttpHeader | undefined {
      return super.getHeader(name) ?? (#head in this && this.#head ? this.getHeaders()[name.toLowerCase()] : undefined);
    }

    override hasHeader(name: string): boolean {
      return (
        super.hasHeader(name) || (#head in this && this.#head !== undefined && name.toLowerCase() in this.getHeaders())
      );
    }

    override getHeaders(): OutgoingHttpHeaders {
      return Object.assign(super.getHeaders(), #head in this ? this.#head : undefined);
    }

    override getHeaderNames(): string[] {
      return Object.keys(this.getHeaders());
    }

    [ONLY_PASSES_ON](): boolean {
      return this.end === end && this.write === write && isUnwrapped(Object.getPrototypeOf(AppResponse.prototype));
    }

    // @ts-expect-error Node's typings call this getter a property.
    override get writableEnded(): boolean {
      return this.finished || this[IS_HELD] === true;
    }

    override write(...args: unknown[]): boolean {
      if (this[IS_HELD]) sendBatch();
      return Reflect.apply(super.write, this, args);
    }

    override end(...args: unknown[]): this {
      if (this[IS_HELD]) sendBatch();
      return Reflect.apply(super.end, this, args);
    }
  }
  const { end, write }: ServerResponse = AppResponse.prototype;
  return AppResponse;
}
