import { checkOptionNames, requireText } from "../checks.js";
import { readLifetime, readName, readRevocations, readScopes, readStoredOptions } from "../stored/arguments.js";
import { createCollection, type Entry, NEVER } from "../stored/collection.js";
import { CredentialError } from "../stored/error.js";
import { digest, opaqueFormat } from "../stored/opaque.js";
import { RecentMap } from "../stored/recent-map.js";
import { createRevocable, deepFrozen, type Usage } from "../stored/revocable.js";
import { Turns } from "../stored/turns.js";
import type { KeyInfo, KeyOptions, Keys, KeysOptions, LiveKey, NewKey } from "./types.js";

const TOUCH_EVERY_MS = 60_000;
const HINT_DIGITS = 4;
const format = opaqueFormat("key", 64);

/** What is stored of a key. The record's id is the key's digest. */
interface KeyData extends Usage {
  readonly name: string;
  readonly hint: string;
  readonly createdAt: number;
  readonly scopes?: readonly string[] | undefined;
}

/**
 * API keys, of which a store keeps only the digests.
 *
 * @example
 * const keys = createKeys({ store, realm: "acme" });
 * const { key } = await keys.create("calvin", { name: "backups", scopes: ["read"] });
 * (await keys.verify(key))?.user; // "calvin"
 */
export function createKeys(options: KeysOptions): Keys {
  const settings = readStoredOptions("createKeys", options, ["revocations"]);
  const { now, limit } = settings;
  const records = createCollection<KeyData>("key", settings);
  const revocable = createRevocable({
    records,
    revocations: readRevocations(options.revocations),
    now,
    touchEveryMs: TOUCH_EVERY_MS,
    touched: (entry, lastUsedAt) => ({ ...entry, data: { ...entry.data, lastUsedAt } }),
    view: ({ id, owner, data }): LiveKey => deepFrozen({ id, user: owner, scopes: data.scopes }),
  });
  /** The same keys come with every request, and two digests cost more than all the rest of a check. */
  const ids = new RecentMap<string>();
  const creations = new Turns();

  /** It finishes the revocations that a crash cut short. */
  async function keysOf(user: string): Promise<Entry<KeyData>[]> {
    const all = await records.list(requireText("user", user));
    await Promise.all(all.filter(({ data }) => data.ended).map(({ id }) => revocable.end(user, id)));
    return all.filter(({ data }) => !data.ended);
  }

  async function create(user: string, given: KeyOptions): Promise<NewKey> {
    checkOptionNames("create", given, ["name", "scopes", "lifetime"]);
    const key = format.write();
    const id = digest(key);
    const hint = key.slice(0, format.prefix.length + HINT_DIGITS);
    const data = { name: readName("name", given.name), hint, scopes: readScopes(given.scopes), createdAt: now() };
    const expiresAt = given.lifetime === undefined ? NEVER : data.createdAt + readLifetime("lifetime", given.lifetime);
    await creations.take(requireText("user", user), async () => {
      if ((await keysOf(user)).length < limit) {
        await records.add({ id, owner: user, expiresAt, data });
        // Another process may have taken the last place meanwhile.
        if ((await keysOf(user)).length <= limit) return;
        await records.remove(id);
      }
      throw new CredentialError("limit", `A user may have ${limit} keys at most: revoke one first`);
    });
    return { id, key };
  }

  async function verifyFirst(key: string, isUse: boolean): Promise<LiveKey | undefined> {
    const found = await revocable.find(digest(key), isUse);
    // A copy: a key that was cut out of a header keeps that header alive, and is slow to compare.
    if (found) ids.set(Buffer.from(key).toString(), found.id);
    return found;
  }

  return {
    create,
    verify(key, given) {
      const isUse = given?.touch !== false;
      const id = ids.get(key);
      if (id !== undefined) return revocable.find(id, isUse);
      return format.read(key) === undefined ? undefined : verifyFirst(key, isUse);
    },
    list: async (user) => (await keysOf(user)).sort((a, b) => a.data.createdAt - b.data.createdAt).map(keyInfo),
    revoke: async (user, id) => revocable.end(requireText("user", user), id),
  };
}

function keyInfo({ id, expiresAt, data }: Entry<KeyData>): KeyInfo {
  return {
    id,
    name: data.name,
    hint: data.hint,
    scopes: data.scopes ?? null,
    createdAt: new Date(data.createdAt),
    lastUsedAt: data.lastUsedAt === undefined ? null : new Date(data.lastUsedAt),
    expiresAt: expiresAt === NEVER ? null : new Date(expiresAt),
  };
}
