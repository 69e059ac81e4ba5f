import type { Scope } from "@fsa/reference";
import type { RequestHandler } from "express";
import { CurrentRequest } from "../authn/caller.js";
import type { Maybe } from "../core/maybe.js";
import { andThen, firstResult, recover } from "../core/maybe.js";
import type { Outcome, RouteServices, Step } from "../http/request/exchange.js";
import { Exchange, SENT_ELSEWHERE } from "../http/request/exchange.js";
import { joinScope } from "../http/request/scope.js";
import { EventStream } from "../http/response/event-stream.js";
import { CLIENT_LEFT, watchQueued, whenClosed } from "../http/response/hang-up.js";
import { isEnded } from "../http/response/late.js";
import { forbidStoring, mayCarrySecret, secretsMade } from "../http/response/no-store.js";
import type { PreparedResponse } from "../http/response/prepare.js";
import { send } from "../http/response/send.js";
import { BodyStream } from "../http/response/stream.js";
import type { Runtime } from "../setup/runtime.js";
import { runAfterRequest } from "./after-request.js";
import { alreadySent, failureResponse } from "./failure.js";
import { guardExchanges, stopGuards } from "./steps/hand-over.js";
import { watchConnection } from "./watch.js";

/** Takes a request through its route's steps, then through what ends every request. */
export function createServe(runtime: Runtime, route: RouteServices, steps: readonly Step[]): RequestHandler {
  const { settings, prepare, errors, current } = runtime;
  const needsScope = settings.references?.some(({ scope }) => scope === "request");
  const hasAfterRequest = Boolean(settings.afterRequest?.length);

  const fail = (error: unknown, exchange: Exchange): Maybe<PreparedResponse> =>
    failureResponse(error, exchange, runtime);

  function succeed(outcome: Outcome | undefined, exchange: Exchange): Maybe<PreparedResponse> {
    return recover(
      () => responseTo(outcome, exchange),
      (error) => fail(error, exchange),
    );
  }

  function responseTo(outcome: Outcome | undefined, exchange: Exchange): Maybe<PreparedResponse> {
    if (outcome === SENT_ELSEWHERE || exchange.unfinished) return laterResponseTo(outcome, exchange);
    return prepare(outcome?.result, exchange);
  }

  async function laterResponseTo(outcome: Outcome | undefined, exchange: Exchange): Promise<PreparedResponse> {
    const { res } = exchange;
    for (let work = exchange.unfinished; work; work = exchange.unfinished) {
      exchange.unfinished = undefined;
      await work;
    }
    if (outcome !== SENT_ELSEWHERE) return prepare(outcome?.result, exchange);
    if (!res.writableEnded) await whenClosed(res);
    return alreadySent(res.writableEnded ? res.statusCode : CLIENT_LEFT);
  }

  function review(response: PreparedResponse, exchange: Exchange): Maybe<void> {
    return andThen(hasAfterRequest ? runAfterRequest(response, exchange, runtime) : response, settle, exchange);
  }

  /** After `afterRequest`, which is where a write is committed. */
  function settle(response: PreparedResponse, exchange: Exchange): Maybe<void> {
    if (!exchange.afterWrite) return deliver(response, exchange);
    return andThen(exchange.afterWrite(), () => deliver(response, exchange));
  }

  function deliver(response: PreparedResponse, exchange: Exchange): Maybe<void> {
    const { req, res, next } = exchange;
    const { body, error } = response;
    exchange.beforeSend?.();
    if (!response.sentElsewhere && !res.headersSent) {
      if (secretsMade() !== exchange.secretsBefore && mayCarrySecret(response, exchange.secretsBefore))
        forbidStoring(res);
      if (body instanceof EventStream) body.endWith(watchConnection(exchange, errors).signal);
      return body instanceof BodyStream ? stream(response, exchange) : send(req, res, response);
    }
    if (error !== undefined && !isEnded(res)) {
      if (settings.errors?.passThrough) next(error);
      else res.destroy();
    }
    return body instanceof BodyStream ? body.close() : undefined;
  }

  /** Too late for a status: only a broken connection tells the client that the body is not whole. */
  async function breakOff(error: unknown, exchange: Exchange): Promise<void> {
    if (!exchange.res.destroyed) errors.report(error, exchange);
    await exchange.afterWrite?.();
    destroy(exchange);
  }

  function release({ input, res }: Exchange, scope: Scope | undefined): void {
    if (res.destroyed) stopGuards(res);
    void input.cleanup();
    void scope?.close();
    // With `context`, later work may still ask for the request itself.
    if (!settings.context) current?.getStore()?.letGo();
  }

  /** Responds to what the steps gave or threw. It never fails. */
  function conclude<T>(
    respond: (end: T, exchange: Exchange) => Maybe<PreparedResponse>,
    end: T,
    exchange: Exchange,
    scope: Scope | undefined,
  ): void {
    const sent = recover(
      () => andThen(respond(end, exchange), review, exchange),
      (error) => breakOff(error, exchange),
    );
    if (sent instanceof Promise) void sent.finally(() => release(exchange, scope));
    else release(exchange, scope);
  }

  /** However many steps wait, what follows them costs one promise. */
  function run(exchange: Exchange, scope: Scope | undefined): void {
    let outcome: Maybe<Outcome | undefined>;
    try {
      outcome = firstResult(steps, exchange);
    } catch (error) {
      conclude(fail, error, exchange, scope);
      return;
    }
    if (outcome instanceof Promise) {
      outcome.then(
        (settled) => conclude(succeed, settled, exchange, scope),
        (error: unknown) => conclude(fail, error, exchange, scope),
      );
    } else conclude(succeed, outcome, exchange, scope);
  }

  return (req, res, next) => {
    if (res.socket === null) watchQueued(req, res);
    const exchange = new Exchange(route, req, res, next);
    exchange.guards = guardExchanges(res);
    const scope = needsScope ? joinScope(req) : undefined;
    if (!scope && !current) return run(exchange, undefined);
    const start = (): void => (scope ? scope.run(() => run(exchange, scope)) : run(exchange, undefined));
    return current ? current.run(new CurrentRequest(exchange), start) : start();
  };
}

/** A generator goes on working, and so perhaps writing, while its items are sent, and until it is closed. */
async function stream(response: PreparedResponse, exchange: Exchange): Promise<void> {
  exchange.shareResponse();
  await send(exchange.req, exchange.res, response);
  if (exchange.res.destroyed) await exchange.afterWrite?.();
}

/** The last thing tried on a request that has failed, so it must not fail itself. */
function destroy({ req, res }: Exchange): void {
  try {
    res.destroy();
  } catch {
    req.socket?.destroy?.();
  }
}
