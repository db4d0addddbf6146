import type { ModelError } from '../errors.ts';

export interface EmbedOptions {
  signal?: AbortSignal;
  /** Told of each text that the model refused as it stood. Its vector is then that of its beginning, or is missing. */
  onRefused?(index: number, error: ModelError): void;
}

/** Turns texts, none of them empty, into vectors of length 1. */
export interface Embedder {
  /** Changes whenever the vectors would. */
  readonly name: string;
  embedDocuments(texts: string[], options?: EmbedOptions): Promise<(Float32Array | undefined)[]>;
  /** Fails rather than keep a question waiting. */
  embedQuery(text: string): Promise<Float32Array>;
}

/** Gemini refuses more than 100 texts a call, and OpenAI more than 300,000 tokens. */
export const EMBEDDING_BATCH = 64;

export function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] as number) * (b[i] as number);
  return sum;
}

export function normalise(vector: Float32Array): Float32Array {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}
