import type OpenAI from 'openai';
import { z } from 'zod';
import { withDeadline } from '../../infra/async/deadline.ts';
import { type Clock, SECOND } from '../../infra/clock.ts';
import { clip } from '../../text/text.ts';
import { explainModelFailure, ModelError, ProviderError } from '../errors.ts';
import { parsePayload } from '../events.ts';
import type { ModelProvider } from '../provider.ts';
import { createRetrier } from '../retry.ts';
import { type Embedder, type EmbedOptions, MAX_BATCH_TEXTS, normalise } from './embedder.ts';

/** A question does not wait longer for its vector: keywords alone are better than a late answer. */
const QUERY_TIMEOUT_MS = 3 * SECOND;
const BATCH_TIMEOUT_MS = 30 * SECOND;
/** Batches start at this size and double while they come back quickly, so a slow server is never given too much. */
const FIRST_BATCH_TEXTS = 16;
const QUICK_BATCH_MS = BATCH_TIMEOUT_MS / 4;
/** Every model accepts a text of this length, so truncating further cannot help. */
const MIN_SHORTENED_CHARS = 200;

const SEARCH_INSTRUCTION = 'Represent this sentence for searching relevant passages: ';

/** The query and document prefixes that these model families were trained with. Servers do not add them. */
const PREFIXES: [family: RegExp, query: string, document: string][] = [
  [/nomic-embed-text/i, 'search_query: ', 'search_document: '],
  [/\be5-(small|base|large)(?!.*instruct)/i, 'query: ', 'passage: '],
  [/bge-(small|base|large)-en|mxbai-embed-large/i, SEARCH_INSTRUCTION, ''],
];

const responseSchema = z.object({
  data: z.array(z.object({ index: z.number().optional(), embedding: z.array(z.number()).min(1) })),
});

/** Whether the input may have caused the error. llama.cpp and Ollama report bad input with status 500. */
const mayBeInputError = (error: unknown): error is ModelError =>
  error instanceof ModelError &&
  error.cause instanceof ProviderError &&
  [400, 413, 422, 500].includes(error.cause.status ?? 0);

/** Embeds through a server with OpenAI's API, adapting the batch size to what the server accepts. */
export function providerEmbedder(provider: ModelProvider, model: string, clock: Clock): Embedder {
  const [, queryPrefix = '', documentPrefix = ''] = PREFIXES.find(([family]) => family.test(model)) ?? [];
  const withRetries = createRetrier(clock);
  let client: OpenAI | undefined;
  let [batchSize, maxBatchSize] = [FIRST_BATCH_TEXTS, MAX_BATCH_TEXTS];

  async function request(input: string[], timeoutMs: number, outer?: AbortSignal): Promise<Float32Array[]> {
    client ??= (await import('../client.ts')).createClient(provider);
    const { embeddings } = client;
    try {
      const body = await withDeadline(timeoutMs, outer, (signal) =>
        embeddings
          // By default the SDK asks for base64, which not every server honours.
          .create({ model, input, encoding_format: 'float' }, { signal })
          .asResponse()
          .then((response) => response.text())
          .catch((error) => Promise.reject(signal.aborted ? signal.reason : error)),
      );
      const data = responseSchema.safeParse(parsePayload(body)).data?.data ?? [];
      if (data.length !== input.length || data.some(({ embedding }) => embedding.length !== data[0]?.embedding.length))
        throw new Error('it sent something other than vectors');
      return data
        .sort((a, b) => (a.index ?? 0) - (b.index ?? 0))
        .map(({ embedding }) => normalise(Float32Array.from(embedding)));
    } catch (error) {
      throw explainModelFailure(error, model, 'EMBEDDING_MODEL');
    }
  }

  async function embedDocuments(texts: string[], { signal, onRefused }: EmbedOptions = {}) {
    function send(batch: string[]) {
      const input = batch.map((text) => documentPrefix + text);
      return withRetries(() => request(input, BATCH_TIMEOUT_MS, signal), { signal });
    }
    let refusals = 0;

    /** Truncates a refused text by half, repeatedly, until the model accepts it. */
    async function embedShortened(text: string): Promise<Float32Array | undefined> {
      if (text.length <= MIN_SHORTENED_CHARS) return undefined;
      const half = clip(text, Math.ceil(text.length / 2));
      return send([half]).then(
        ([vector]) => vector,
        (error) => (mayBeInputError(error) ? embedShortened(half) : Promise.reject(error)),
      );
    }

    /** Embeds a batch. A refused one is bisected, to find out whether its size or one of its texts is the cause. */
    async function embedRange(start: number, end: number): Promise<(Float32Array | undefined)[]> {
      try {
        return await send(texts.slice(start, end));
      } catch (error) {
        if (!mayBeInputError(error)) throw error;
        // If even this is refused, the batch is not the cause, and the error ends the run.
        await send(['test']);
        if (end - start === 1) {
          refusals++;
          const vector = await embedShortened(texts[start] ?? '');
          onRefused?.(start, error);
          return [vector];
        }
        const [half, refusalsBefore] = [Math.ceil((end - start) / 2), refusals];
        const vectors = [...(await embedRange(start, start + half)), ...(await embedRange(start + half, end))];
        if (refusals === refusalsBefore) maxBatchSize = Math.min(maxBatchSize, half);
        return vectors;
      }
    }

    const vectors: (Float32Array | undefined)[] = [];
    while (vectors.length < texts.length) {
      const [start, startedAt] = [vectors.length, clock.now()];
      const size = Math.min(batchSize, maxBatchSize, texts.length - start);
      try {
        vectors.push(...(await embedRange(start, start + size)));
        if (size === batchSize && clock.now() - startedAt < QUICK_BATCH_MS) batchSize *= 2;
      } catch (error) {
        if (size === 1 || signal?.aborted || !(error instanceof ModelError && error.code === 'timeout')) throw error;
        batchSize = 1;
      }
    }
    return vectors;
  }

  return {
    // The documents' prefix is part of the name, since vectors that were made without it must not be reused.
    name: `${model} at ${new URL(provider.baseUrl).hostname}${documentPrefix && ', with prefixes'}`,
    embedDocuments,
    embedQuery: async (text) =>
      (await withRetries(() => request([queryPrefix + text], QUERY_TIMEOUT_MS), { isUrgent: true }))[0] as Float32Array,
  };
}
