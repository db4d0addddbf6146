import type { ModelError } from '../errors.ts';

export interface EmbedOptions {
  signal?: AbortSignal;
  /** Called for each text that the model refused. Its vector is then that of a truncated text, or undefined. */
  onRefused?(index: number, error: ModelError): void;
}

/** Turns texts, none of them empty, into unit vectors. */
export interface Embedder {
  /** Changes whenever the vectors would. */
  readonly name: string;
  embedDocuments(texts: string[], options?: EmbedOptions): Promise<(Float32Array | undefined)[]>;
  /** Fails fast, so that a question is not kept waiting. */
  embedQuery(text: string): Promise<Float32Array>;
}

/** Gemini refuses more than 100 texts a call, and OpenAI more than 300,000 tokens. */
export const MAX_BATCH_TEXTS = 64;

export function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] as number) * (b[i] as number);
  return sum;
}

/** Scales `vector` to length 1, in place. */
export function normalise(vector: Float32Array): Float32Array {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  for (let i = 0; i < vector.length; i++) (vector[i] as number) /= length;
  return vector;
}
