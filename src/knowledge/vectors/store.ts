/** The vectors of one embedding model, each under the hash of its text. */
export interface VectorStore {
  hashes(): Promise<Set<string>>;
  add(vectors: [hash: string, vector: Float32Array][]): Promise<void>;
  /** Drops every vector but those of `hashes`, and readies the rest for searching. */
  prune(hashes: Set<string>, signal?: AbortSignal): Promise<void>;
  /** The hashes nearest to `query`, with `hidden` filtered out before `limit` applies. */
  nearest(query: Float32Array, limit: number, hidden: Set<string>): Promise<string[]>;
  get(hashes: string[]): Promise<Map<string, Float32Array>>;
}
