import type { OpenAIEmbeddings } from '@langchain/openai';
import { withDeadline } from '../deadline.ts';
import { explainModelFailure, ModelError } from './errors.ts';
import type { Provider } from './provider.ts';

export interface Embedder {
  /** Changes whenever the vectors would. */
  readonly name: string;
  /** One vector of length 1 per text. Takes at most EMBEDDING_BATCH texts, none of them empty. */
  embed(texts: string[], timeoutMs: number): Promise<Float32Array[]>;
}

/** Gemini refuses more than 100 texts a call, and OpenAI more than 300,000 tokens. */
export const EMBEDDING_BATCH = 64;

export function providerEmbedder(provider: Provider, model: string): Embedder {
  const clients = new Map<number, OpenAIEmbeddings>();

  async function clientWith(timeout: number): Promise<OpenAIEmbeddings> {
    const { OpenAIEmbeddings } = await import('@langchain/openai');
    const client =
      clients.get(timeout) ??
      new OpenAIEmbeddings({
        model,
        apiKey: provider.apiKey,
        configuration: { baseURL: provider.baseUrl },
        // The SDK asks for base64, and misreads a server that answers with floats all the same.
        encodingFormat: 'float',
        maxRetries: 0,
        timeout,
      });
    clients.set(timeout, client);
    return client;
  }

  return {
    name: `${model} at ${new URL(provider.baseUrl).hostname}`,
    async embed(texts, timeoutMs) {
      try {
        const vectors = await withDeadline(timeoutMs, undefined, async () =>
          (await clientWith(timeoutMs)).embedDocuments(texts),
        );
        const usable = (vector: number[]) =>
          vector.length > 0 && vector.length === vectors[0]?.length && vector.every(Number.isFinite);
        if (!vectors.every(usable)) throw new ModelError(`${model} sent something other than vectors.`, true);
        return vectors.map((vector) => normalise(Float32Array.from(vector)));
      } catch (error) {
        throw explainModelFailure(error, model, 'EMBEDDING_MODEL');
      }
    },
  };
}

export function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] as number) * (b[i] as number);
  return sum;
}

export function normalise(vector: Float32Array): Float32Array {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}
