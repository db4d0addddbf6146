import { Keyv, type KeyvStoreAdapter } from 'keyv';

/** One kind of record. Values are JSON, and each `ttlMs` is optional. */
export interface Table<T> {
  get(key: string): Promise<T | undefined>;
  set(key: string, value: T, ttlMs?: number): Promise<void>;
  delete(key: string): Promise<void>;
  /** Sets the key only if it is free. Of all callers in all processes, exactly one gets true. */
  claim(key: string, value: T, ttlMs?: number): Promise<boolean>;
  entries(prefix?: string): Promise<[key: string, value: T][]>;
}

export interface Store {
  table<T>(name: string): Table<T>;
}

/** A Keyv store, with what Keyv lacks. Values are as Keyv serialised them. */
export interface Backend {
  keyv: KeyvStoreAdapter;
  setIfAbsent(key: string, value: string, ttlMs?: number): Promise<boolean>;
  scan(prefix: string): Promise<[key: string, value: string][]>;
}

export function createStore(backend: Backend): Store {
  const keyv = new Keyv({
    store: backend.keyv,
    namespace: undefined,
    useKeyPrefix: false,
    serialize: JSON.stringify,
    deserialize: JSON.parse,
    // Keyv otherwise swallows a store's errors, and a failed write looks like a success.
    throwOnErrors: true,
  });
  return {
    table<T>(name: string): Table<T> {
      const full = (key: string) => `${name}:${key}`;
      return {
        get: (key) => keyv.get<T>(full(key)),
        set: async (key, value, ttlMs) => void (await keyv.set(full(key), value, ttlMs)),
        delete: async (key) => void (await keyv.delete(full(key))),
        claim: (key, value, ttlMs) =>
          backend.setIfAbsent(full(key), JSON.stringify({ value, expires: ttlMs && Date.now() + ttlMs }), ttlMs),
        entries: async (prefix = '') =>
          (await backend.scan(full(prefix))).map(([key, raw]) => [key.slice(name.length + 1), JSON.parse(raw).value]),
      };
    },
  };
}

/** Joins the parts of a key so that different parts never give the same key. */
export function keyOf(...parts: string[]): string {
  return parts.map(encodeURIComponent).join('/');
}
