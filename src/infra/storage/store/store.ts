import { unescape as decodePart } from 'node:querystring';
import { Keyv, type KeyvStoreAdapter } from 'keyv';

/** One kind of record. Values are JSON, and each `ttlMs` is optional. */
export interface Table<T> {
  get(key: string): Promise<T | undefined>;
  set(key: string, value: T, ttlMs?: number): Promise<void>;
  delete(key: string): Promise<void>;
  /** Sets the key only if it is free. Of all callers in all processes, exactly one gets true. */
  setIfAbsent(key: string, value: T, ttlMs?: number): Promise<boolean>;
  /** Adds to a counter, which lasts `ttlMs` from its first use, and resolves with the sum. */
  increment(key: string, amount: number, ttlMs: number): Promise<number>;
  entries(prefix?: string): Promise<[key: string, value: T][]>;
  size(): Promise<number>;
}

/**
 * What belongs to a channel is keyed "platform/channel/…", and what belongs to a person is keyed "platform/user/…" or
 * names them in a field called `user`. Erasing relies on that.
 */
export interface Store {
  table<T>(name: string): Table<T>;
  /** The same records as the table of that name, for code that needs no more than Keyv has. */
  keyv<T>(name: string): Keyv<T>;
}

/** A Keyv store, with what Keyv lacks. Values are as Keyv serialised them. */
export interface Records {
  keyv: KeyvStoreAdapter;
  setIfAbsent(key: string, value: string, ttlMs?: number): Promise<boolean>;
  increment(key: string, amount: number, ttlMs: number): Promise<number>;
  scan(prefix: string): Promise<[key: string, value: string][]>;
  count(prefix: string): Promise<number>;
}

export interface Backend extends Records {
  name: 'SQLite' | 'Redis';
  /** Replaces a record only if it still is `expected`. Undefined stands for no record, in both places. */
  swap(key: string, expected: string | undefined, value: string | undefined, ttlMs?: number): Promise<void>;
}

/** A record as it is moved between stores, with the time that it has left. */
export interface StateRecord {
  key: string;
  value: string;
  ttlMs: number | null;
}

export function createStore(backend: Records): Store {
  const instances = new Map<string, Keyv>();

  /** Keyv puts the name and a colon before each key. */
  function keyv<T>(name: string): Keyv<T> {
    const instance =
      instances.get(name) ??
      new Keyv({
        store: backend.keyv,
        namespace: name,
        serialize: JSON.stringify,
        deserialize: JSON.parse,
        // Keyv otherwise swallows a store's errors, and a failed write looks like a success.
        throwOnErrors: true,
      });
    instances.set(name, instance);
    return instance;
  }

  return {
    keyv,
    table<T>(name: string): Table<T> {
      const records = keyv<T>(name);
      const full = (key: string) => `${name}:${key}`;
      return {
        get: (key) => records.get(key),
        set: async (key, value, ttlMs) => void (await records.set(key, value, ttlMs)),
        delete: async (key) => void (await records.delete(key)),
        setIfAbsent: (key, value, ttlMs) =>
          backend.setIfAbsent(full(key), JSON.stringify({ value, expires: ttlMs && Date.now() + ttlMs }), ttlMs),
        increment: (key, amount, ttlMs) => backend.increment(full(key), Math.round(amount), ttlMs),
        entries: async (prefix = '') =>
          (await backend.scan(full(prefix))).map(([key, raw]) => [key.slice(name.length + 1), JSON.parse(raw).value]),
        size: () => backend.count(full('')),
      };
    },
  };
}

/** Joins the parts of a key so that different parts never give the same key. */
export function joinKey(...parts: string[]): string {
  return parts.map(encodeURIComponent).join('/');
}

export const tableOf = (key: string) => key.slice(0, key.indexOf(':'));

/** The ids of the users and channels that a record may be about, by the rule that `erase` follows. */
export function listSubjects(key: string, value = ''): string[] {
  const named = [...value.matchAll(/"(?:user|channel)":("(?:[^"\\]|\\.)*")/g)].map(([, id = '']) => JSON.parse(id));
  return [...new Set<string>([decodePart(key.split('/')[1] ?? ''), ...named])].filter(Boolean);
}

/** Deletes every record about a user or a channel. A conversation in which the user took part goes as a whole. */
export async function erase(backend: Backend, kind: 'user' | 'channel', id: string): Promise<number> {
  const isAbout = ([key, value]: [string, string]) =>
    key.split('/')[1] === joinKey(id) || value.includes(`"${kind}":${JSON.stringify(id)}`);
  const records = (await backend.scan('')).filter(isAbout);
  for (const [key] of records) await backend.keyv.delete(key);
  return records.length;
}
