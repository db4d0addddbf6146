/** A vector costs money, and its text may come back, as when a folder was missing for a while. */
export const KEEP_UNUSED_DAYS = 7;

/** The vectors of one embedding model, each under the hash of its text. */
export interface VectorStore {
  /** Every passage up to this id is known to have a vector. Ids only grow, so new work lies above it. */
  embeddedThrough(): number;
  /** Moves that mark to `to`, provided that it still stands at `from`. */
  advance(from: number, to: number): void;
  /** Those of `hashes` that have no vector. */
  missing(hashes: string[]): Promise<string[]>;
  add(vectors: [hash: string, vector: Float32Array][]): Promise<void>;
  /** Readies new vectors for searching, and drops those that have been unused for some days. */
  prune(signal?: AbortSignal): Promise<void>;
  /** The hashes nearest to `query`, with `hidden` filtered out before `limit` applies. */
  nearest(query: Float32Array, limit: number, hidden: Set<string>): Promise<string[]>;
  get(hashes: string[]): Promise<Map<string, Float32Array>>;
}
