import type { ServerResponse } from "node:http";
import type { ResponseHeaders } from "../../core/reply.js";

// Headers that are only given to `writeHead` are the quickest for Node to send. But they reach neither `getHeaders`,
// where loggers look, nor Lambda's adapters. So they are given that way only to a response that remembers them.

export const WRITE_HEAD = Symbol("write head");

/** `afterRequest` may have added any name and value, which only `setHeader` sorts out. */
export function areTidy(headers: ResponseHeaders): boolean {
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
