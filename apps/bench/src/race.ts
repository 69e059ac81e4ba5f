import { callsOf, checkAnswers } from "./checks.js";
import type { Contender } from "./contenders.js";
import { atLeast, type Effort, interleaved, median, pairedRatio, rounded, table, times } from "./figures.js";
import { type Call, send } from "./requests.js";
import { type RunningServer, startServer } from "./start.js";
import { type RunningStore, type StoreName, stores } from "./stores.js";
import { requestsPerSecond } from "./wrk.js";

const WARM_UP_SECONDS = 1.2;
// A process that waits its turn is taken for idle, and the collection that follows slows it for good, whatever it runs.
const nodeFlags = ["--no-memory-reducer"];

/** A contender's rates: a list for each heat, with a figure for each round. */
export type Results = (contender: Contender) => number[][];

/** One contender against another, and the least that their ratio should be. */
export type Comparison = readonly [own: Contender, other: Contender, goal?: number];

interface Entrant {
  readonly contender: Contender;
  readonly server: RunningServer;
  readonly calls: readonly Call[];
}

async function load({ contender, server, calls }: Entrant, seconds: number): Promise<number> {
  // An idle server stops following its store, and its first request waits until it has caught up.
  for (const call of calls.slice(0, 1)) await send(server.port, call);
  const { work, connections } = contender;
  return requestsPerSecond(server.port, calls, seconds, { areRefused: work === "forged", connections });
}

async function enter(contender: Contender, store: RunningStore | undefined): Promise<Entrant> {
  const server = await startServer(contender.server, { store: store?.url(), checkout: contender.checkout, nodeFlags });
  const calls = callsOf(contender, server);
  await checkAnswers(contender, server, calls);
  return { contender, server, calls };
}

async function heat(entrants: readonly Entrant[], { rounds, seconds }: Effort): Promise<Map<Contender, number[]>> {
  for (const entrant of entrants) await load(entrant, WARM_UP_SECONDS);
  const rates = await interleaved(entrants, rounds, (entrant) => load(entrant, seconds));
  for (const { contender, server, calls } of entrants) {
    await checkAnswers(contender, server, calls.slice(0, 50));
    await server.stop();
  }
  return new Map(entrants.map((entrant) => [entrant.contender, rates(entrant)]));
}

/** Neighbours in `field` take their turns one after the other, so put those that are compared side by side. */
export async function race(field: readonly Contender[], effort: Effort): Promise<Results> {
  const running = new Map<StoreName | undefined, RunningStore>();
  for (const { store } of field) if (store && !running.has(store)) running.set(store, await stores[store]());
  const heats: Map<Contender, number[]>[] = [];
  while (heats.length < effort.heats) {
    const entrants = await Promise.all(field.map((contender) => enter(contender, running.get(contender.store))));
    heats.push(await heat(heats.length % 2 === 0 ? entrants : entrants.toReversed(), effort));
  }
  for (const store of running.values()) await store.stop();
  return (contender) => heats.map((rates) => rates.get(contender) ?? []);
}

/** For a race whose outcome is not close. */
export function withFewerHeats(effort: Effort): Effort {
  return { ...effort, heats: Math.ceil(effort.heats / 2) };
}

export function rateOf(results: Results, contender: Contender): number {
  return median(results(contender).flat());
}

export function comparisonTable(results: Results, comparisons: readonly Comparison[]): string {
  const rows = comparisons.map(([own, other, goal]) => {
    const ratios = results(own).map((rates, index) => pairedRatio(rates, results(other)[index] ?? []));
    const [ratio, verdict] = goal === undefined ? [times(median(ratios)), "none"] : atLeast(median(ratios), goal);
    const range = `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`;
    return [
      own.label,
      rounded(rateOf(results, own)),
      other.label,
      rounded(rateOf(results, other)),
      ratio,
      range,
      verdict,
    ];
  });
  return table(["Server", "Requests/s", "Against", "Its requests/s", "Ratio", "Heats", "Goal"], rows);
}
