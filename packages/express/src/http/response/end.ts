import { AsyncResource } from "node:async_hooks";
import { OutgoingMessage, type ServerResponse } from "node:http";
import { type Server, Socket } from "node:net";
import { isBatchOpen, joinBatch, sendBatch } from "./batch.js";

export const IS_HELD = Symbol("is held");
export const ONLY_PASSES_ON = Symbol("only passes on");

/** What the class of an application's responses adds, so that one of them can wait for a batch. */
export interface Holdable extends ServerResponse {
  /** Absent where the response has that prototype, but was made by another server. */
  [IS_HELD]?: boolean;
  /** Whether `end` and `write` are that class's, and lead to Node's. */
  [ONLY_PASSES_ON]?(): boolean;
}

const { end, write } = OutgoingMessage.prototype;

/** Whether no host, agent or middleware has wrapped `end` or `write`. */
export function isUnwrapped(res: Holdable): boolean {
  return res[ONLY_PASSES_ON]?.() ?? (res.end === end && res.write === write);
}

/**
 * `res.end(text)` gives the socket the message and then an empty piece, which sends the two down its slower path for
 * lists. Written first, the message goes alone. A host or a middleware that has its own `end` gets the usual call.
 */
export function endWith(res: Holdable, body: string | Uint8Array): void {
  const socket: (Socket & { server?: Server }) | null = res.socket;
  const isNodesOwn = socket instanceof Socket && socket.writable && isUnwrapped(res);
  if (!isNodesOwn || typeof body !== "string") {
    res.end(body);
    return;
  }
  // Otherwise `write` corks it until the next tick, and the empty piece is back.
  socket.cork();
  try {
    res.write(body);
  } catch (error) {
    socket.uncork();
    throw error;
  }
  const { server } = socket;
  if (res[IS_HELD] === false && ONLY_PASSES_ON in res && server?.listening && isBatchOpen()) hold(res, socket, server);
  else {
    socket.uncork();
    res.end();
  }
}

function hold(res: Holdable, socket: Socket, server: Server): void {
  if (!guarded.has(socket)) guard(socket);
  res[IS_HELD] = true;
  // Its listeners must find their own request in an AsyncLocalStorage, not the one that sends the batch.
  const context = new AsyncResource("FsaResponse");
  joinBatch(() => context.runInAsyncScope(depart, undefined, res, socket, server));
}

function depart(res: Holdable, socket: Socket, server: Server): void {
  res[IS_HELD] = false;
  try {
    socket.uncork();
    Reflect.apply(end, res, []);
    // `server.close()` came meanwhile, and spared this connection as it seemed busy.
    if (!server.listening) socket.destroySoon();
  } catch (error) {
    res.destroy(new Error("the response could not be ended", { cause: error }));
  }
}

const guarded = new WeakSet<Socket>();

/** Node closes a socket without a word to its response: at a half-close, at stray bytes, at `closeAllConnections`. */
function guard(socket: Socket): void {
  guarded.add(socket);
  for (const name of ["end", "destroy"] as const) {
    const close = socket[name];
    socket[name] = (...args: unknown[]): Socket => {
      sendBatch();
      return Reflect.apply(close, socket, args);
    };
  }
}
