import type { Rule } from "@fsa/authz";
import type { NextFunction, Request, Response } from "express";
import type { Identity } from "../../core/identity.js";
import type { Maybe } from "../../core/maybe.js";
import type { Refusal } from "../../core/refusal.js";
import type { SignInOptions } from "../context.js";
import { beforeEnd, watchForLateResponse } from "../response/late.js";
import { secretsMade, watchForSecrets } from "../response/no-store.js";
import { keepFilesPrivate } from "../response/private-files.js";
import type { ContextSource } from "./context.js";
import { RequestContext } from "./context.js";
import type { BodyRules } from "./input.js";
import { RequestInput } from "./input.js";

/** A route's schemes, in its realm. */
export interface Authenticator {
  /** Tries the schemes in order. Without an identity, `exchange.refusal` says why, if credentials came. */
  identify(exchange: Exchange): Maybe<Identity | undefined>;
  challenges(exchange: Exchange): Maybe<string[]>;
}

/** Signing in and out, so that handlers need not know the carrier. */
export interface SignIns {
  /** Gives the token, unless a cookie takes it out of the reach of scripts. */
  signIn(exchange: Exchange, options: SignInOptions): Maybe<string | undefined>;
  signOut(exchange: Exchange): Maybe<void>;
  /** The request has failed, whatever status says so: it signs nobody in. */
  abandon(res: Response): void;
}

/** Questions about the caller that the application's code asks beside the route's own rule. */
export interface Permissions {
  /** Whether the route may act as this identity's user, though no rule has let it in. */
  reveals(identity: Identity): boolean;
  may(exchange: Exchange, identity: Identity | undefined, rule: Rule, params: object): Promise<boolean>;
}

/** What a request needs to know of its route, outside the steps. */
export interface RouteServices {
  readonly authenticator: Authenticator;
  readonly signIns: SignIns;
  readonly permissions: Permissions;
  readonly body: BodyRules;
  /** The names that it declares for the query and the body. */
  readonly inputNames: readonly string[];
  /** Rejects if a request that was let in would be refused now. */
  recheck(exchange: Exchange): Promise<void>;
}

/** One step of a request. It lets the request go on by giving `undefined`, ends it with an Outcome, or throws. */
export type Step = (exchange: Exchange) => Maybe<Outcome | undefined>;

/** A result to send, or word that other code sends through `res`. */
export type Outcome = { readonly result: unknown } | typeof SENT_ELSEWHERE;
export const SENT_ELSEWHERE = Symbol("sent elsewhere");

export const NO_GUARDS: readonly Exchange[] = Object.freeze([]);

/** All that is known of one request on its way through a route. */
export class Exchange implements ContextSource {
  readonly context: RequestContext;
  readonly input: RequestInput;
  /** The same request at each guard that has let it through. */
  guards = NO_GUARDS;
  /** Who is calling, once `admit` has said so. */
  identity: Identity | undefined;
  /** What `loadUser` gave. */
  account: unknown;
  /** Why the credentials that came were not accepted. */
  refusal: Refusal | undefined;
  /** Credentials seen in this request, to keep out of logs. */
  readonly secrets: string[] = [];
  /** The count of new secrets when the request began. */
  readonly secretsBefore = secretsMade();
  /** Work that a handler started and may not have awaited; the response waits for it. */
  unfinished: Promise<unknown> | undefined;
  /** A handler began a response that will start later, such as `res.sendFile`. */
  sendsLater = false;
  /** The cache tags of the objects that this request may change. */
  written: string[] | undefined;
  /** Runs once the handler and `afterRequest` have done their work, before the client can learn of it. It never fails. */
  afterWrite: (() => Maybe<void>) | undefined;
  /** The application's code has had the response, or the request that leads to it. */
  isExposed = false;
  /** Runs when the application's code asks for `ctx.res` or `ctx.req`. */
  onLend: (() => void) | undefined;
  /** Runs just before fsa itself sends the response. */
  beforeSend: (() => void) | undefined;
  #lookup: Maybe<Identity | undefined>;
  #hasLooked = false;
  #isLent = false;
  #isShared = false;

  constructor(
    readonly route: RouteServices,
    readonly req: Request,
    readonly res: Response,
    readonly next: NextFunction,
  ) {
    this.input = new RequestInput(req, route.body);
    this.context = new RequestContext(this);
  }

  /** Once per request: a second look would count a guess twice, and take a nonce or a code for a replay. */
  identify(): Maybe<Identity | undefined> {
    if (!this.#hasLooked) this.#lookup = this.route.authenticator.identify(this);
    this.#hasLooked = true;
    return this.#lookup;
  }

  admit(identity: Identity): undefined {
    const { context } = this;
    this.identity = identity;
    context.identity = identity;
    context.user = identity.user;
    context.scheme = identity.scheme;
    context.scopes = identity.scopes;
    context.claims = identity.claims;
    context.account = this.account;
  }

  async getUser(): Promise<string | undefined> {
    const identity = await this.identify();
    if (identity && !this.identity && this.route.permissions.reveals(identity)) this.admit(identity);
    return this.identity?.user;
  }

  async may(rule: Rule, params: object): Promise<boolean> {
    return this.route.permissions.may(this, await this.identify(), rule, params);
  }

  signIn(options: SignInOptions): Promise<string | undefined> {
    return this.finishFirst(() => this.route.signIns.signIn(this, options));
  }

  signOut(): Promise<void> {
    return this.finishFirst(() => this.route.signIns.signOut(this));
  }

  lendRequest(): Request {
    this.isExposed = true;
    this.onLend?.();
    return this.req;
  }

  lendResponse(): Response {
    if (!this.#isLent) watchForLateResponse(this);
    this.#isLent = true;
    this.shareResponse();
    this.onLend?.();
    return this.res;
  }

  /** From now on the application's code may write and then end the response: middleware, a handler, a generator. */
  shareResponse(): void {
    if (this.#isShared) return;
    this.#isShared = true;
    this.isExposed = true;
    keepFilesPrivate(this);
    watchForSecrets(this.res, this.secretsBefore);
    if (this.afterWrite) beforeEnd(this.res, this.afterWrite);
  }

  /** At most once per exchange. */
  setAfterWrite(work: () => Maybe<void>): void {
    this.afterWrite = work;
    if (this.#isShared) beforeEnd(this.res, work);
  }

  finishFirst<T>(work: () => Maybe<T>): Promise<T> {
    const done = new Promise<T>((resolve) => resolve(work()));
    this.unfinished = Promise.all([this.unfinished, done]);
    // Its failure is reported when the response waits for it, which may be later than Node would like.
    this.unfinished.catch(() => {});
    return done;
  }
}

/** The request behind a context that fsa has made. */
export function exchangeOf(context: object): Exchange {
  const source = context instanceof RequestContext ? RequestContext.sourceOf(context) : undefined;
  if (source instanceof Exchange) return source;
  throw new TypeError("this is not the ctx of a request");
}
