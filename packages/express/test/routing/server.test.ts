import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import express from "express";
import { expect, onTestFinished, test } from "vitest";
import { send, serve, testFsa } from "../../../../test/support/http.js";
import { temporaryFolder } from "../../../../test/support/server-process.js";

const open = { authz: "OPEN" };

test("listen makes requests that are born with Express's prototypes", async () => {
  const app = testFsa().fsa.app();
  app.request.greeting = "hello";
  app.get("/", open, (_, { req, res }) => [
    req.greeting,
    req.app === app,
    req.res === res,
    req.path,
    req.baseUrl,
    req.originalUrl,
    res.locals,
  ]);
  const call = await serve(app);
  let born: unknown[] = [];
  call.server.prependListener("request", (req, res) => {
    born = [Object.getPrototypeOf(req) === app.request, Object.getPrototypeOf(res) === app.response];
  });
  const answer = await call("/");
  expect(born).toEqual([true, true]);
  expect(answer.json()).toEqual(["hello", true, true, "/", "", "/", {}]);
  expect(answer.headers["x-powered-by"]).toBeUndefined();
  expect(express().request.greeting).toBeUndefined();
});

test("Express's own prototypes come next, where injectors such as light-my-request look for them", () => {
  const app = testFsa().fsa.app();
  expect(Object.getPrototypeOf(app.request)).toBe(express.request);
  expect(Object.getPrototypeOf(app.response)).toBe(express.response);
});

test("the application works without serverOptions, and honours x-powered-by", async () => {
  const app = testFsa().fsa.app().enable("x-powered-by");
  const call = await serve(createServer(app.get("/", open, (_, { req }) => req.hostname)));
  expect(await call("/")).toMatchObject({ text: "127.0.0.1", headers: { "x-powered-by": "Express" } });
});

test("a sub-application has its own settings, and gives the request back", async () => {
  const { fsa } = testFsa();
  const inner = fsa.app().set("title", "inner");
  inner.get("/in", open, (_, { req }) => req.app.get("title"));
  const outer = fsa.app().set("title", "outer").use("/sub", inner);
  outer.get("/sub/out", open, (_, { req }) => req.app.get("title"));
  const call = await serve(outer);
  expect([(await call("/sub/in")).text, (await call("/sub/out")).text]).toEqual(["inner", "outer"]);
});

test("a failure to listen goes to the callback, as in Express", async () => {
  const { fsa } = testFsa();
  const { port } = await serve(fsa.app());
  const error = await new Promise((resolve) => fsa.app().listen(port, "127.0.0.1", resolve));
  expect(error.code).toBe("EADDRINUSE");
});

test("a Unix socket counts as this host", async () => {
  const folder = temporaryFolder("socket");
  const socketPath = join(folder.path, "app.sock");
  const server = testFsa()
    .fsa.app()
    .set("trust proxy", true)
    .get("/", open, () => "in")
    .listen(socketPath);
  onTestFinished(() => once(server.close(), "close").then(folder.remove));
  await once(server, "listening");
  expect((await send(undefined, "/", { socketPath })).text).toBe("in");
  const forwarded = await send(undefined, "/", { socketPath, headers: { "x-forwarded-for": "203.0.113.9" } });
  expect(forwarded.status, "but not the client that a proxy on it names").toBe(403);
});
