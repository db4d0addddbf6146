import type { Database } from '../../infra/storage/database.ts';

/** Key-value metadata of the index, such as its revision and the checksum of the HNSW graph. */
export interface IndexMetadata {
  get(name: string): string | undefined;
  set(name: string, value: string): void;
  /** Grows with every change to the passages, whichever process made it. */
  revision(): number;
  bumpRevision(): void;
}

export function createIndexMetadata(db: Database): IndexMetadata {
  const select = db.prepare<[string], string>('SELECT value FROM index_facts WHERE name = ?').pluck();
  const replace = db.prepare('INSERT OR REPLACE INTO index_facts VALUES (?, ?)');
  const increment = db.prepare(
    "INSERT INTO index_facts VALUES ('revision', 1) ON CONFLICT DO UPDATE SET value = value + 1",
  );
  return {
    get: (name) => select.get(name),
    set: (name, value) => void replace.run(name, value),
    revision: () => Number(select.get('revision') ?? 0),
    bumpRevision: () => void increment.run(),
  };
}

/** Caches the result of `compute` until the passages change. */
export function cachePerRevision<T>(metadata: IndexMetadata, compute: () => T): () => T {
  let cached: { revision: number; value: T } | undefined;
  return () => {
    const revision = metadata.revision();
    if (cached?.revision !== revision) cached = { revision, value: compute() };
    return cached.value;
  };
}
