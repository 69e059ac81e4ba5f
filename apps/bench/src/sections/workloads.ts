import { contenders } from "../contenders.js";
import type { Effort, Findings } from "../figures.js";
import { comparisonTable, race } from "../race.js";

export async function workloads(effort: Effort): Promise<Findings> {
  const { post, fastifyPost, forged, fastifyForged, list, fastifyList, alone, honoAlone } = contenders;
  const results = await race([post, fastifyPost, forged, fastifyForged, list, fastifyList, alone, honoAlone], effort);
  const markdown = comparisonTable(results, [
    [post, fastifyPost, 1.1],
    [forged, fastifyForged, 1.2],
    [list, fastifyList, 1],
    [alone, honoAlone],
  ]);
  return { markdown };
}
