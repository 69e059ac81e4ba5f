import { AsyncLocalStorage } from "node:async_hooks";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import { p } from "@fsa/express";
import { expect, onTestFinished, test, vi } from "vitest";
import { serve, testFsa } from "../../../../test/support/http.js";

const NAMES = ["one", "two", "three"];

const isHeld = (res) => res.socket.writableLength > 0;
const bodyOf = (message) => message.split("\r\n\r\n").slice(1).join();

/** Three requests whose handlers return together, at `times` by the clock. It resolves within that turn of the event loop. */
async function burst({
  app = testFsa().fsa.app(),
  host = app,
  connection = "close",
  times = [],
  copies = 1,
  onListen,
  onReturn,
} = {}) {
  const gate = new EventTarget();
  app.get("/:name", { authz: "OPEN", params: { name: p.string() } }, async ({ name }) => {
    const opened = once(gate, "open");
    gate.dispatchEvent(new Event("arrival"));
    await opened;
    onReturn?.();
    return name.repeat(copies);
  });
  const call = await serve(host);
  await onListen?.(call);
  const { port, server } = call;
  const [responses, messages] = [[], []];
  server.prependListener("request", (_, res) => responses.push(res));
  for (const name of NAMES) {
    const socket = connect(port, "127.0.0.1");
    socket.write(`GET /${name} HTTP/1.1\r\nHost: localhost\r\nConnection: ${connection}\r\n\r\n`);
    messages.push(text(socket).then(bodyOf, () => "reset"));
    await once(gate, "arrival");
  }
  await new Promise(setImmediate);
  const clock = vi.spyOn(performance, "now").mockImplementation(() => times.shift() ?? 0);
  gate.dispatchEvent(new Event("open"));
  while (!responses.every((res) => res.headersSent)) await undefined;
  clock.mockRestore();
  return { responses, server, bodies: Promise.all(messages) };
}

test("of the answers of one turn the first leaves at once, and the others together", async () => {
  const { responses, bodies } = await burst();
  expect(responses.map(isHeld)).toEqual([false, true, true]);
  expect(responses.map((res) => res.writableEnded)).toEqual([true, true, true]);
  const ends = responses.flatMap((res) => [once(res, "finish"), once(res, "close")]);
  expect(await bodies).toEqual(NAMES);
  await Promise.all(ends);
});

test("answers that take a millisecond each do not wait for one another", async () => {
  const { responses, bodies } = await burst({ times: [0, 1, 2] });
  expect(responses.map(isHeld)).toEqual([false, false, false]);
  expect(await bodies).toEqual(NAMES);
});

test("a late answer sends those that wait", async () => {
  const { responses, bodies } = await burst({ times: [0, 0, 1] });
  expect(responses.map(isHeld)).toEqual([false, false, false]);
  expect(await bodies).toEqual(NAMES);
});

test("a server that was made without serverOptions holds nothing", async () => {
  const app = testFsa().fsa.app();
  const { responses, bodies } = await burst({ app, host: createServer(app) });
  expect(responses.map(isHeld)).toEqual([false, false, false]);
  expect(await bodies).toEqual(NAMES);
});

test.each([
  ["the end of the turn", () => {}],
  ["another request's call", (res) => res.end()],
])("sent by %s, a held response has its listeners run in its own context", async (_, hurry) => {
  const storage = new AsyncLocalStorage();
  const seen = [];
  const app = testFsa().fsa.app();
  app.use((req, res, next) => {
    res.on("finish", () => seen.push([req.path, storage.getStore()]));
    storage.run(req.path, next);
  });
  const { responses, bodies } = await burst({ app });
  expect(responses.map(isHeld)).toEqual([false, true, true]);
  storage.run("another", hurry, responses[1]);
  await bodies;
  expect(seen).toEqual(NAMES.map((name) => [`/${name}`, `/${name}`]));
});

test.each([
  ["ends it again", (res) => res.end(), []],
  ["ends it with more text", (res) => res.end("more"), ["ERR_STREAM_WRITE_AFTER_END"]],
  ["writes more text", (res) => res.write("more"), ["ERR_STREAM_WRITE_AFTER_END"]],
  ["destroys it", (res) => res.destroy(), []],
  ["ends its socket", (res) => res.socket.end(), []],
  ["destroys its socket", (res) => res.socket.destroy(), []],
  ["destroys its request", (res) => res.req.destroy(), []],
  ["closes all connections", (res) => res.socket.server.closeAllConnections(), []],
])("a held answer arrives whole and alone when other code %s", async (_, meddle, codes) => {
  const { responses, bodies } = await burst();
  const errors = [];
  expect(isHeld(responses[1])).toBe(true);
  meddle(responses[1].on("error", ({ code }) => errors.push(code)));
  expect(await bodies).toEqual(NAMES);
  expect(errors).toEqual(codes);
});

test("an answer that throws as it ends does not keep back the next", async () => {
  const { responses, bodies } = await burst();
  const closed = once(responses[1], "close");
  responses[1].on("prefinish", () => JSON.parse("{"));
  expect((await bodies)[2]).toBe("three");
  await closed;
});

test("a good request is answered though stray bytes follow it", async () => {
  const { port } = await serve(
    testFsa()
      .fsa.app()
      .get("/", { authz: "OPEN" }, () => "hello"),
  );
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  onTestFinished(() => clock.mockRestore());
  const sockets = NAMES.map(() => connect(port, "127.0.0.1"));
  const request = "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n";
  // A first answer shows that the server has accepted each.
  for (const socket of sockets) socket.write(request);
  await Promise.all(sockets.map((socket) => once(socket, "data")));
  for (const socket of sockets) socket.write(`${request}\0\0`);
  expect(await Promise.all(sockets.map((socket) => text(socket).then(bodyOf)))).toEqual(["hello", "hello", "hello"]);
});

test("a large held answer finishes though its socket is ended", async () => {
  const { responses, bodies } = await burst({ copies: 2_000_000 });
  const finished = once(responses[1], "finish");
  responses[1].socket.end();
  expect((await bodies)[1].length).toBe(6_000_000);
  await finished;
});

test("a large answer that follows server.close() is not cut short by a batch", async () => {
  const app = testFsa().fsa.app();
  const [large, gate] = ["x".repeat(16_000_000), new EventTarget()];
  app.get("/large/text", { authz: "OPEN" }, async (_, { res }) => {
    const opened = once(gate, "open");
    gate.addEventListener("open", () => res.end(large));
    gate.dispatchEvent(new Event("arrival"));
    await opened;
    return res;
  });
  const answers = [];
  function onListen(call) {
    answers.push(call("/large/text"));
    return once(gate, "arrival");
  }
  const { server, bodies } = await burst({ app, onListen });
  server.close();
  gate.dispatchEvent(new Event("open"));
  expect(await bodies).toEqual(NAMES);
  expect((await answers[0]).text.length).toBe(large.length);
});

test("server.close() loses no held answer, and closes their connections", async () => {
  const { responses, server, bodies } = await burst({ connection: "keep-alive" });
  server.keepAliveTimeout = 0;
  expect(responses.map(isHeld)).toEqual([false, true, true]);
  server.close();
  expect(await bodies).toEqual(NAMES);
});

test("fake timers do not keep a batch back", async () => {
  onTestFinished(() => vi.useRealTimers());
  const onReturn = () => vi.isFakeTimers() || vi.useFakeTimers({ toFake: ["setImmediate", "setTimeout"] });
  const { responses, bodies } = await burst({ onReturn });
  expect(responses.map(isHeld)).toEqual([false, true, true]);
  expect(await bodies).toEqual(NAMES);
});

test("process.exit() sends what is held", async () => {
  const program = `
    import { createFsa } from "@fsa/express";
    performance.now = () => 0;
    const waiting = [];
    const app = createFsa({ auth: "none" }).app();
    app.get("/", { authz: "OPEN" }, () => new Promise((resolve) => {
      if (waiting.push(resolve) < 3) return;
      for (const answer of waiting) answer("bye");
      queueMicrotask(() => process.nextTick(process.exit));
    }));
    const server = app.listen(0, "127.0.0.1", () => console.log(server.address().port));`;
  const running = promisify(execFile)(process.execPath, ["--input-type=module", "-e", program], {
    cwd: new URL("../..", import.meta.url),
  });
  onTestFinished(() => void running.child.kill());
  const [port] = await once(running.child.stdout, "data");
  const answers = NAMES.map(async () => (await fetch(`http://127.0.0.1:${Number(port)}/`)).text());
  expect(await Promise.all(answers)).toEqual(["bye", "bye", "bye"]);
  await running;
});
