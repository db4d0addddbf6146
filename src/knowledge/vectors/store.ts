/** A vector costs money, and its text may come back, as when a folder was missing for a while. */
export const KEEP_UNUSED_DAYS = 7;

/** The vectors of one embedding model, each under the hash of its text. */
export interface VectorStore {
  hashes(): Promise<Set<string>>;
  add(vectors: [hash: string, vector: Float32Array][]): Promise<void>;
  /** Readies the vectors of `hashes` for searching, and drops the others once they have been unused for some days. */
  prune(hashes: Set<string>, signal?: AbortSignal): Promise<void>;
  /** The hashes nearest to `query`, with `hidden` filtered out before `limit` applies. */
  nearest(query: Float32Array, limit: number, hidden: Set<string>): Promise<string[]>;
  get(hashes: string[]): Promise<Map<string, Float32Array>>;
}
