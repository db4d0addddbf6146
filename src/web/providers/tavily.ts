import { z } from 'zod';
import type { Http } from '../../infra/http/http.ts';
import { parseBody, type SearchProvider, optionalText as text } from './provider.ts';

const schema = z.object({
  results: z.array(z.object({ title: text, url: text, content: text, published_date: text })),
});

export function tavily(http: Http, apiKey: string, baseUrl: string): SearchProvider {
  return {
    name: 'Tavily',
    async search(query, { limit, news, signal }) {
      const response = await http(`${baseUrl}/search`, {
        method: 'POST',
        headers: { authorization: `Bearer ${apiKey}`, 'content-type': 'application/json' },
        body: JSON.stringify({ query, max_results: limit, ...(news && { topic: 'news', time_range: 'week' }) }),
        signal,
      });
      const { results } = parseBody(schema, response.json());
      return results.map(({ title, url, content, published_date }) => ({
        title,
        url,
        snippet: content,
        date: published_date,
      }));
    },
  };
}
