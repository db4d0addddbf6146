import { z } from 'zod';
import { createBreakers } from '../infra/async/breaker.ts';
import { SECOND } from '../infra/clock.ts';
import { type Http, HttpError } from '../infra/http/http.ts';
import type { Log } from '../infra/log.ts';
import { recordMetric } from '../infra/metrics.ts';
import { maskSecrets } from '../text/mask.ts';
import { clip } from '../text/text.ts';

/** Resolves with the indexes of `texts`, best first, or with undefined if the order should stay as it is. Never rejects. */
export type Reranker = (query: string, texts: string[]) => Promise<number[] | undefined>;

/** TEI takes no more texts in one request. */
export const MAX_RERANK_TEXTS = 32;
/** llama.cpp refuses a query and a text that together exceed 512 tokens. */
const MAX_TEXT_CHARS = 1200;
const MAX_QUERY_CHARS = 300;
const TIMEOUT_MS = 3 * SECOND;

const index = z.number().int().nonnegative();
/** The shape of Cohere, Jina, vLLM and llama.cpp, or that of TEI. */
const responseSchema = z.union([
  z
    .object({ results: z.array(z.object({ index, relevance_score: z.number() })) })
    .transform(({ results }) => results.map(({ index, relevance_score }) => ({ index, score: relevance_score }))),
  z.array(z.object({ index, score: z.number() })),
]);

export interface RerankOptions {
  url: string;
  model?: string;
  apiKey?: string;
  http: Http;
  log: Log;
}

/** Calls a rerank endpoint. Only the order of its scores is used, because their scales differ between servers. */
export function createReranker({ url, model, apiKey, http, log }: RerankOptions): Reranker {
  const breakers = createBreakers();
  let isTei = false;

  async function request(query: string, texts: string[], asTei: boolean) {
    const body = asTei ? { query, texts, truncate: true } : { model, query, documents: texts };
    const headers = { 'content-type': 'application/json', ...(apiKey && { authorization: `Bearer ${apiKey}` }) };
    const response = await http(url, {
      method: 'POST',
      headers,
      body: JSON.stringify(body),
      timeoutMs: TIMEOUT_MS,
      retries: 0,
    });
    const scored = responseSchema.parse(response.json());
    isTei = asTei;
    return scored;
  }

  return async (query, texts) => {
    const send = (asTei: boolean) =>
      request(
        clip(maskSecrets(query), MAX_QUERY_CHARS),
        texts.map((text) => clip(maskSecrets(text), MAX_TEXT_CHARS)),
        asTei,
      );
    try {
      // TEI refuses the common shape as invalid, so that refusal is the cue to try its own.
      const scored = await breakers('rerank', () =>
        send(isTei).catch((error) =>
          !isTei && error instanceof HttpError && [400, 422].includes(error.status ?? 0)
            ? send(true)
            : Promise.reject(error),
        ),
      );
      const best = scored.sort((a, b) => b.score - a.score).map((result) => result.index);
      // Texts that the server left out follow in their old order.
      return [...new Set([...best.filter((i) => i < texts.length), ...texts.keys()])];
    } catch (err) {
      recordMetric({ kind: 'provider error', provider: 'rerank' });
      log.warn({ err }, 'Passages not reranked');
      return undefined;
    }
  };
}
