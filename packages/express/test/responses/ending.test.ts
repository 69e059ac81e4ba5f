import { once } from "node:events";
import { OutgoingMessage, ServerResponse } from "node:http";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { serve, testFsa } from "../../../../test/support/http.js";

const BODIES = { empty: "", accents: "déjà vu 🙂", large: "é".repeat(4_000_000) };

function site(...middleware) {
  const app = testFsa().fsa.app();
  for (const one of middleware) app.use(one);
  for (const [name, body] of Object.entries(BODIES)) app.get(`/${name}`, { authz: "OPEN" }, () => body);
  return serve(app);
}

function recordingEnd(seen) {
  return function (body) {
    seen.push(body);
    return OutgoingMessage.prototype.end.call(this, body);
  };
}

test.each(Object.keys(BODIES))("the %s text arrives whole, and its response finishes and closes", async (name) => {
  const call = await site();
  const ended = new Promise((resolve) =>
    call.server.prependListener("request", (_, res) => resolve(Promise.all([once(res, "finish"), once(res, "close")]))),
  );
  const { text, headers } = await call(`/${name}`);
  expect(text === BODIES[name]).toBe(true);
  expect(headers["content-length"]).toBe(String(Buffer.byteLength(BODIES[name])));
  await ended;
});

test("pipelined answers keep their order, and that to HEAD has no body", async () => {
  const { port } = await site();
  const socket = connect(port, "127.0.0.1");
  const request = (line, connection = "keep-alive") =>
    `${line} HTTP/1.1\r\nHost: localhost\r\nConnection: ${connection}\r\n\r\n`;
  socket.write(["HEAD /accents", "GET /accents", "GET /empty"].map((line) => request(line)).join(""));
  socket.write(request("GET /accents", "close"));
  const bodies = (await text(socket)).split(/HTTP\/1\.1 200.*?\r\n\r\n/s).slice(1);
  expect(bodies).toEqual(["", BODIES.accents, "", BODIES.accents]);
});

test("a middleware that wraps end gets the body there", async () => {
  const seen = [];
  const call = await site((_req, res, next) => {
    res.end = recordingEnd(seen);
    next();
  });
  expect((await call("/accents")).text).toBe(BODIES.accents);
  expect(seen).toEqual([BODIES.accents]);
});

test("so does an agent that wraps it for all responses", async () => {
  const seen = [];
  ServerResponse.prototype.end = recordingEnd(seen);
  onTestFinished(() => delete ServerResponse.prototype.end);
  const call = await site();
  expect((await call("/accents")).text).toBe(BODIES.accents);
  expect(seen).toEqual([BODIES.accents]);
});

test("so does an application that wraps it for those mounted in it", async () => {
  const seen = [];
  const { fsa } = testFsa();
  const outer = fsa.app().use(fsa.app().get("/", { authz: "OPEN" }, () => BODIES.accents));
  outer.response.end = recordingEnd(seen);
  expect((await (await serve(outer))("/")).text).toBe(BODIES.accents);
  expect(seen).toEqual([BODIES.accents]);
});
