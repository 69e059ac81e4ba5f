import { describe, expect, it, onTestFinished } from "vitest";
import { postgresProgram } from "../../../test/support/postgres.js";
import { findProgram } from "../../../test/support/server-process.js";
import { redisProgram } from "../../../test/support/stores.js";
import { callsOf, checkAnswers } from "../src/checks.js";
import { contenders } from "../src/contenders.js";
import { interleaved, median } from "../src/figures.js";
import { comparisonTable } from "../src/race.js";
import { bearer, forged, getItem, postItem } from "../src/requests.js";
import { filledStore } from "../src/sections/many-sessions.js";
import { startServer } from "../src/start.js";
import { stores } from "../src/stores.js";
import { requestsPerSecond } from "../src/wrk.js";

const SLOW = { timeout: 60_000 };
const isMissing = { PostgreSQL: !postgresProgram, Redis: !redisProgram };

async function started({ server: name, store: storeName }) {
  const store = await stores[storeName]?.();
  if (store) onTestFinished(store.stop);
  const server = await startServer(name, { store: store?.url() });
  onTestFinished(server.stop);
  return server;
}

it.for(Object.values(contenders))(
  "$label gives the right answers and makes its checks",
  SLOW,
  async (contender, { skip }) => {
    skip(isMissing[contender.store] === true);
    const server = await started(contender);
    await expect(checkAnswers(contender, server, callsOf(contender, server).slice(0, 5))).resolves.toBeUndefined();
  },
);

it("a server that skips its checks is found out", async () => {
  await expect(checkAnswers(contenders.fsa, await started(contenders.bare), [])).rejects.toThrow("does not answer 401");
});

it.for(Object.keys(stores))("the copies of a session on %s are sessions", SLOW, async (name, { skip }) => {
  skip(isMissing[name] === true);
  const store = await filledStore(name, 100);
  onTestFinished(store.close);
  for (const operation of [store.start, store.refresh, store.list]) await expect(operation()).resolves.toBeUndefined();
});

describe.skipIf(!findProgram("wrk", "wrk"))("wrk", () => {
  it("gives a rate only when every request goes as expected", SLOW, async () => {
    const { port } = await started(contenders.fsa);
    const [good, bad] = [postItem(1, bearer(1)), getItem(1, forged(bearer(1)))];
    expect(await requestsPerSecond(port, [good], 1)).toBeGreaterThan(0);
    expect(await requestsPerSecond(port, [bad], 0.5, { areRefused: true })).toBeGreaterThan(0);
    await expect(requestsPerSecond(port, [good, bad], 0.5)).rejects.toThrow("went wrong");
    await expect(requestsPerSecond(port, [good, bad], 0.5, { areRefused: true })).rejects.toThrow("went wrong");
  });
});

it("rounds alternate their order, and the median is the middle", async () => {
  let clock = 0;
  const samples = await interleaved(["a", "b"], 3, () => clock++);
  expect([samples("a"), samples("b")]).toEqual([
    [0, 3, 4],
    [1, 2, 5],
  ]);
  expect([median([9, 1, 20]), median([10, 1, 2, 4])]).toEqual([9, 3]);
});

it("a ratio is taken within each round, then the median of each heat, then of the heats, and a miss is marked", () => {
  const [own, other] = [{ label: "own" }, { label: "other" }];
  const ownRates = [
    [10, 200, 60],
    [30, 30, 30],
    [15, 15, 15],
  ];
  const otherRates = [
    [5, 100, 300],
    [10, 10, 10],
    [10, 10, 10],
  ];
  const table = comparisonTable(
    (one) => (one === own ? ownRates : otherRates),
    [
      [own, other, 2],
      [own, other, 2.1],
    ],
  );
  expect(table.split("\n").slice(2)).toEqual([
    "| own | 30 | other | 10 | 2.00× | 1.50 to 3.00 | at least 2× |",
    "| own | 30 | other | 10 | 2.00× | 1.50 to 3.00 | at least 2.1×: **missed** |",
  ]);
});
