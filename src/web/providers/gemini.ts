import { z } from 'zod';
import type { Http } from '../../infra/http/http.ts';
import { parseBody, type SearchProvider, optionalText as text } from './provider.ts';

const grounding = z.object({
  groundingChunks: z.array(z.object({ web: z.object({ uri: text, title: text }).optional() })).default([]),
  groundingSupports: z
    .array(z.object({ segment: z.object({ text }), groundingChunkIndices: z.array(z.number()).default([]) }))
    .default([]),
});
const schema = z.object({ candidates: z.array(z.object({ groundingMetadata: grounding.optional() })) });

const MODEL = 'gemini-3.5-flash-lite';

/** Gemini's search grounding. A snippet is Gemini's paraphrase of a page, not a quote from it. */
export function geminiSearch(http: Http, apiKey: string, baseUrl: string): SearchProvider {
  /** Resolves Gemini's redirect URL, which hides the outlet. Keeps the redirect URL if that fails. */
  async function resolveRedirect(uri: string | null | undefined, signal?: AbortSignal) {
    if (!uri?.includes('/grounding-api-redirect/')) return uri;
    const publicOnly = !uri.startsWith(`${new URL(baseUrl).origin}/`);
    const response = await http(uri, { redirect: 'manual', publicOnly, retries: 0, timeoutMs: 2000, signal }).catch(
      () => undefined,
    );
    return response?.headers.get('location') ?? uri;
  }

  return {
    name: 'Gemini',
    async search(query, { limit, news, signal }) {
      const prompt = `Search the web${news ? ' for recent news' : ''} and state the facts briefly: ${query}`;
      const response = await http(`${baseUrl}/models/${MODEL}:generateContent`, {
        method: 'POST',
        headers: { 'x-goog-api-key': apiKey, 'content-type': 'application/json' },
        body: JSON.stringify({
          contents: [{ role: 'user', parts: [{ text: prompt }] }],
          tools: [{ googleSearch: {} }],
        }),
        signal,
      });
      const { groundingChunks = [], groundingSupports = [] } =
        parseBody(schema, response.json()).candidates[0]?.groundingMetadata ?? {};
      const results = groundingChunks.slice(0, limit).map(async ({ web }, i) => ({
        title: web?.title,
        url: await resolveRedirect(web?.uri, signal),
        snippet: groundingSupports
          .flatMap(({ segment, groundingChunkIndices }) => (groundingChunkIndices.includes(i) ? segment.text : []))
          .join(' '),
      }));
      return Promise.all(results);
    },
  };
}
