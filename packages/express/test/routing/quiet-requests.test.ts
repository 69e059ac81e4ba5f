import { once } from "node:events";
import { createServer } from "node:http";
import { finished } from "node:stream/promises";
import { expect, test, vi } from "vitest";
import { serve, testFsa } from "../../../../test/support/http.js";

const FLAGS = ["readable", "readableEnded", "readableAborted", "destroyed", "closed", "complete", "aborted", "errored"];
const flagsOf = (req) => FLAGS.map((name) => [name, req[name]]);

/** A request that has been answered, and whether Node drained it. */
async function answered(host, { watch, ...options } = {}) {
  const call = await serve(host);
  let [req, resume] = [];
  call.server.prependListener("request", (request, res) => {
    [req, resume] = [request, vi.spyOn(request, "resume")];
    watch?.(request, res);
  });
  expect((await call("/", options)).text).toBe("hello");
  await vi.waitFor(() => expect(req.closed).toBe(true));
  return { req, wasDrained: resume.mock.calls.length > 0 };
}

function site() {
  const app = testFsa().fsa.app();
  return app.all("/", { authz: "OPEN", body: "raw" }, () => "hello");
}

test("an empty request that nobody listens to is not drained, and ends as on a plain server", async () => {
  const plain = await answered(createServer((_, res) => res.end("hello")));
  const { req, wasDrained } = await answered(site());
  expect([plain.wasDrained, wasDrained]).toEqual([true, false]);
  expect(flagsOf(req)).toEqual(flagsOf(plain.req));
  await finished(req);
  expect(await req.toArray()).toEqual([]);
});

test.each([
  ["the request", (_res, listen) => listen()],
  ["the request once the response has finished", (res, listen) => res.on("finish", listen)],
  ["the request once the response has closed", (res, listen) => res.on("close", listen)],
])("whoever listens to %s hears it close", async (_, when) => {
  const closings = [];
  const watch = (req, res) => when(res, () => closings.push(once(req, "close")));
  await answered(site(), { watch });
  expect(await Promise.all(closings)).toHaveLength(1);
});

test("a body that nobody has read is drained", async () => {
  expect((await answered(site(), { body: "unread" })).wasDrained).toBe(true);
});
