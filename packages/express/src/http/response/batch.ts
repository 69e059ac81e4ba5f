// A write runs so much of the kernel that the processor forgets the application's code, and each one wakes the peer.
// So when several answers are ready in one turn of the event loop, they are first all made, then all written.
import { scheduler } from "node:timers/promises";

/** An answer joins only a batch this young, so slow handlers are never batched with each other. */
const OPEN_FOR_MS = 1;

/** It must not throw. */
type Departure = () => void;

const waiting: Departure[] = [];
let isInTurn = false;
let openedAt = 0;
let watchesExit = false;

/** Whether an answer that is ready now should wait for others. The first of a turn never does. */
export function isBatchOpen(): boolean {
  const now = performance.now();
  if (isInTurn && now - openedAt < OPEN_FOR_MS) return true;
  if (isInTurn) sendBatch();
  // Not `setImmediate`, which a test's fake timers would stop for good.
  else void scheduler.yield().then(endTurn);
  isInTurn = true;
  openedAt = now;
  return false;
}

/** Only after `isBatchOpen` has said yes. */
export function joinBatch(departure: Departure): void {
  if (!watchesExit) process.once("exit", sendBatch);
  watchesExit = true;
  waiting.push(departure);
}

function endTurn(): void {
  isInTurn = false;
  sendBatch();
}

/** A departure may call it again, and the rest of the batch has left when that call returns. */
export function sendBatch(): void {
  while (waiting.length > 0) waiting.shift()?.();
}
