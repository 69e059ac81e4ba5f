import type { Server } from "node:http";
import type { FsaOptions } from "@fsa/express";
import { loginOf } from "../workload.js";
import type { Built } from "./built.js";

type Build = () => Promise<Server | Built>;

/** Few, since each needs a real hash before the server can start. */
export const PASSWORD_USERS = 50;
const logins = (count: number): string[] => Array.from({ length: count }, (_, id) => loginOf(id));

// Imported on demand, so that each process holds one framework only.
const fsa =
  (variant: Parameters<typeof import("./fsa.js").fsaServer>[0]): Build =>
  async () =>
    (await import("./fsa.js")).fsaServer(variant);

const store = process.env.BENCH_STORE;
// Every server on a database has its own tables or keys.
const storeOptions = { prefix: `bench${process.pid}_` };
const withStore: FsaOptions = { store, storeOptions, sessions: true, auth: ["token", "key", "basic"] };

export const servers = {
  bare: async () => (await import("./unguarded.js")).bareServer(),
  express: async () => (await import("./unguarded.js")).unguardedExpress(),
  expressJwt: async () => (await import("./express-peers.js")).expressJwtServer(),
  passport: async () => (await import("./express-peers.js")).passportServer(),
  fastify: async () => (await import("./fastify.js")).fastifyServer(),
  hono: async () => (await import("./hono.js")).honoWithJwts(),
  betterAuth: async () => (await import("./better-auth.js")).betterAuthServer(store, false),
  betterAuthCookieCache: async () => (await import("./better-auth.js")).betterAuthServer(store, true),
  fsa: fsa({}),
  fsaSessions: fsa({ issues: "session", options: withStore }),
  fsaKeys: fsa({ issues: "key", options: withStore }),
  fsaPlainTokens: fsa({ options: withStore }),
  fsaRouter: fsa({ mounted: true }),
  fsaManyRoutes: fsa({ otherRoutes: 999 }),
  fsaRedis: fsa({ options: { cache: { store: store } } }),
  fsaNoCache: fsa({ options: { cache: false } }),
  fsaNoGrants: fsa({ options: { cacheGrants: false } }),
  fsaContext: fsa({ options: { context: true } }),
  fsaBasic: fsa({ logins: logins(PASSWORD_USERS) }),
  // Without the throttle, which would answer wrong passwords before any hashing.
  argon2Logins: fsa({ logins: logins(1), options: { throttle: false } }),
  bcryptLogins: fsa({ logins: logins(1), options: { throttle: false, passwords: { scheme: "bcrypt" } } }),
} satisfies Record<string, Build>;

export type ServerName = keyof typeof servers;
