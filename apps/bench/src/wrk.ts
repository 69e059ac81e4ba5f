import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { owned, temporaryFolder } from "./children.js";
import type { Call } from "./requests.js";

export const CONNECTIONS = 32;
/** wrk takes whole seconds only. But it also ends on SIGINT, with its report, at its next tick of 100 ms. */
const HALF_A_TICK_MS = 50;
const script = fileURLToPath(new URL("../rotate.lua", import.meta.url));

function raw({ method, path, headers, body = "" }: Call): string {
  const lines = Object.entries({ host: "127.0.0.1", ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${method} ${path} HTTP/1.1\r\n${lines.join("")}\r\n${body}`;
}

async function wrk(port: number, file: string, seconds: number, connections: number): Promise<string> {
  const args = ["-t1", `-c${connections}`, `-d${Math.ceil(seconds)}s`, "--timeout", "20s", "-s", script];
  const running = promisify(execFile)("wrk", [...args, `http://127.0.0.1:${port}`, "--", file]);
  const interrupt = owned(running.child, "SIGINT");
  let timer: NodeJS.Timeout | undefined;
  running.child.stderr?.once("data", () => (timer = setTimeout(interrupt, seconds * 1000 - HALF_A_TICK_MS)));
  try {
    return (await running).stdout;
  } catch (error) {
    throw Object(error).code === "ENOENT" ? new Error("the benchmark needs wrk: apt-get install wrk") : error;
  } finally {
    clearTimeout(timer);
  }
}

interface Load {
  readonly areRefused?: boolean;
  readonly connections?: number | undefined;
}

/** Loads a loopback port with these requests. Throws unless all succeed or, with `areRefused`, none. */
export async function requestsPerSecond(
  port: number,
  calls: readonly Call[],
  seconds: number,
  { areRefused = false, connections = CONNECTIONS }: Load = {},
): Promise<number> {
  const folder = temporaryFolder();
  const file = join(folder.path, "requests");
  writeFileSync(file, calls.map(raw).join("\0"));
  const report = await wrk(port, file, seconds, connections).finally(folder.remove);
  const figure = (pattern: RegExp): number => Number(pattern.exec(report)?.[1] ?? 0);
  const [answered, refused] = [figure(/(\d+) requests in/), figure(/Non-2xx or 3xx responses: (\d+)/)];
  if (refused !== (areRefused ? answered : 0) || report.includes("Socket errors"))
    throw new Error(`some requests went wrong:\n${report}`);
  return figure(/Requests\/sec:\s+([\d.]+)/);
}
