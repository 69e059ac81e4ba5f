import type { ServerName } from "./servers/catalog.js";
import type { StoreName } from "./stores.js";

/** What is asked of a server: the GET with a token, a password or a forged token, the POST, or the list. */
export type Work = "get" | "basic" | "forged" | "post" | "list";

export interface Contender {
  readonly label: string;
  readonly server: ServerName;
  /** "get" by default. */
  readonly work?: Work;
  readonly store?: StoreName;
  readonly unguarded?: true;
  /** 32 by default. */
  readonly connections?: number;
  /** Another checkout, whose server of that name it is. */
  readonly checkout?: string;
}

export const contenders = {
  bare: { label: "node:http, no checks", server: "bare", unguarded: true },
  fsa: { label: "fsa.app()", server: "fsa" },
  fastify: { label: "Fastify, @fastify/jwt with its cache, schemas", server: "fastify" },
  hono: { label: "Hono, verified JWTs in a Map, Zod", server: "hono" },
  express: { label: "Express, no checks", server: "express", unguarded: true },
  router: { label: "fsa.router() in plain Express", server: "fsaRouter" },
  expressJwt: { label: "express-jwt with a KeyObject, Zod", server: "expressJwt" },
  passport: { label: "passport-jwt with a string secret, Zod", server: "passport" },

  post: { label: "fsa.app(), JSON POST", server: "fsa", work: "post" },
  fastifyPost: { label: "Fastify, JSON POST", server: "fastify", work: "post" },
  forged: { label: "fsa.app(), wrong signature", server: "fsa", work: "forged" },
  fastifyForged: { label: "Fastify, wrong signature", server: "fastify", work: "forged" },
  list: { label: "fsa.app(), 100 rows through `returns`", server: "fsa", work: "list" },
  fastifyList: { label: "Fastify, 100 rows through a response schema", server: "fastify", work: "list" },
  alone: { label: "fsa.app(), one connection", server: "fsa", connections: 1 },
  honoAlone: { label: "Hono, one connection", server: "hono", connections: 1 },

  manyRoutes: { label: "fsa.app(), 1,000 routes", server: "fsaManyRoutes" },
  redis: { label: "fsa.app(), Redis with a warm local tier", server: "fsaRedis", store: "Redis" },
  basic: { label: "fsa.app(), repeated Basic on argon2", server: "fsaBasic", work: "basic" },
  noCache: { label: "fsa.app(), cache: false", server: "fsaNoCache" },
  noGrants: { label: "fsa.app(), cacheGrants: false", server: "fsaNoGrants" },
  context: { label: "fsa.app(), context: true", server: "fsaContext" },

  sqliteSession: { label: "A session on SQLite", server: "fsaSessions", store: "SQLite" },
  postgresSession: { label: "A session on PostgreSQL", server: "fsaSessions", store: "PostgreSQL" },
  redisSession: { label: "A session on Redis", server: "fsaSessions", store: "Redis" },
  sqliteKey: { label: "A key on SQLite", server: "fsaKeys", store: "SQLite" },
  postgresKey: { label: "A key on PostgreSQL", server: "fsaKeys", store: "PostgreSQL" },
  redisKey: { label: "A key on Redis", server: "fsaKeys", store: "Redis" },
  sqliteToken: { label: "A plain token on SQLite", server: "fsaPlainTokens", store: "SQLite" },
  postgresToken: { label: "A plain token on PostgreSQL", server: "fsaPlainTokens", store: "PostgreSQL" },
  redisToken: { label: "A plain token on Redis", server: "fsaPlainTokens", store: "Redis" },
  betterAuth: { label: "better-auth on SQLite", server: "betterAuth", store: "SQLite" },
  betterAuthCached: { label: "better-auth with its cookie cache", server: "betterAuthCookieCache", store: "SQLite" },
} as const satisfies Record<string, Contender>;
