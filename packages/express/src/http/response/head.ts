import { type IncomingMessage, type OutgoingHttpHeader, type OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { ResponseHeaders } from "../../core/reply.js";
import { HoldableResponse } from "./holdable.js";

// Headers that are only given to `writeHead` are the quickest for Node to send. But they reach neither `getHeaders`,
// where loggers look, nor Lambda's adapters. So they are given that way only to a response that remembers them.

/** The class of one application's responses, on the servers that it makes. */
export function createResponseClass(): typeof ServerResponse {
  return class AppResponse<Req extends IncomingMessage = IncomingMessage> extends HoldableResponse<Req> {
    #head: ResponseHeaders | undefined;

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
  };
}

const WRITE_HEAD = Symbol("write head");

/** `afterRequest` may have added any name and value, which only `setHeader` sorts out. */
function areTidy(headers: ResponseHeaders): boolean {
  for (const name in headers) if (headers[name] === undefined || name !== name.toLowerCase()) return false;
  return true;
}

type Head = ServerResponse & { [WRITE_HEAD]?(status: number, headers: ResponseHeaders): boolean };

export function writeHead(res: Head, status: number, headers: ResponseHeaders): void {
  if (!res[WRITE_HEAD]?.(status, headers)) setHeaders(res, headers).writeHead(status);
}

export function setHeaders<Res extends ServerResponse>(res: Res, headers: ResponseHeaders): Res {
  for (const name in headers) {
    const value = headers[name];
    if (value !== undefined) res.setHeader(name, value);
  }
  return res;
}
