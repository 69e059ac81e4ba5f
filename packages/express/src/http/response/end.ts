import type { ServerResponse } from "node:http";
import { Socket } from "node:net";
import { HoldableResponse } from "./holdable.js";

/**
 * `res.end(text)` gives the socket the message and then an empty piece, which sends the two down its slower path for
 * lists. Written first, the message goes alone. A host or a middleware that has its own `end` gets the usual call.
 */
export function endWith(res: ServerResponse, body: string | Uint8Array): void {
  const { socket } = res;
  const isNodesOwn = socket instanceof Socket && socket.writable && HoldableResponse.isUnwrapped(res);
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
  HoldableResponse.finish(res, socket);
}
