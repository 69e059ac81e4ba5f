import { contenders } from "../contenders.js";
import type { Effort, Findings } from "../figures.js";
import { type Comparison, comparisonTable, race, withFewerHeats } from "../race.js";

const { sqliteSession, betterAuth, betterAuthCached } = contenders;
const withoutStore = { ...contenders.fsa, label: "A plain token, no store" };
const sqlite = [sqliteSession, contenders.sqliteToken, contenders.sqliteKey] as const;
const postgres = [contenders.postgresSession, contenders.postgresToken, contenders.postgresKey] as const;
const redis = [contenders.redisSession, contenders.redisToken, contenders.redisKey] as const;
const GOAL = 0.9;

export async function sessions(effort: Effort): Promise<Findings> {
  const own = await race([...sqlite, withoutStore, ...postgres, ...redis], effort);
  const peers = await race([betterAuth, sqliteSession, betterAuthCached], withFewerHeats(effort));
  const pairs = [sqlite, postgres, redis].flatMap(([session, token, key]): Comparison[] => [
    [session, token, GOAL],
    [key, token, GOAL],
  ]);
  const tables = [
    comparisonTable(own, pairs),
    comparisonTable(
      own,
      pairs.map(([one]) => [one, withoutStore, GOAL]),
    ),
    comparisonTable(peers, [
      [sqliteSession, betterAuth],
      [sqliteSession, betterAuthCached],
    ]),
  ];
  return { markdown: tables.join("\n\n") };
}
