// Express changes the prototype of each request and response. V8 then gives every one of them hidden classes of its
// own, so that all code that touches them, Node's included, misses its inline caches. That is most of what Express costs.
import { IncomingMessage, type ServerOptions } from "node:http";
import type { Express, Request, Response } from "express";
import { closeQuietly } from "../http/request/quiet.js";
import { createResponseClass } from "../http/response/response-class.js";

class PreparedRequest extends IncomingMessage {
  readonly #prototypeAtBirth: object = Object.getPrototypeOf(this);

  static isUnchanged(req: object): boolean {
    return #prototypeAtBirth in req && req.#prototypeAtBirth === Object.getPrototypeOf(req);
  }
}

/** Born from these classes, requests and responses already have the application's prototypes: the change is a no-op. */
export function adoptPrototypes(app: Express): ServerOptions {
  class AppRequest extends PreparedRequest {
    /** Node's private call to drain a request. If it is renamed, this one is no longer called. */
    _dump(): void {
      // @ts-expect-error Node's typings leave it out.
      if (!closeQuietly(this)) super._dump();
    }
  }
  const AppResponse = createResponseClass();
  for (const [name, { prototype }] of [
    ["request", AppRequest],
    ["response", AppResponse],
  ] as const) {
    Object.setPrototypeOf(prototype, Object.getPrototypeOf(app[name]));
    Object.defineProperties(prototype, Object.getOwnPropertyDescriptors(app[name]));
    Reflect.set(app, name, prototype);
  }
  return Object.freeze({ IncomingMessage: AppRequest, ServerResponse: AppResponse });
}

/**
 * For a server that was made elsewhere. Deleting a property makes V8 treat an object as a dictionary, and dictionaries
 * do share a hidden class. The two links are put back as Express set them, so nothing else changes.
 */
export function softenPrototypeChange(req: Request, res: Response): void {
  if (PreparedRequest.isUnchanged(req)) return;
  Reflect.deleteProperty(req, "res");
  Reflect.deleteProperty(res, "req");
  req.res = res;
  res.req = req;
}
