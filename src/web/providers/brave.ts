import { z } from 'zod';
import type { Http } from '../../infra/http/http.ts';
import { parseBody, type SearchProvider, optionalText as text } from './provider.ts';

const results = z.array(z.object({ title: text, url: text, description: text, page_age: text }));
const schema = z.object({ web: z.object({ results }).optional() });

export function brave(http: Http, apiKey: string, baseUrl: string): SearchProvider {
  return {
    name: 'Brave',
    async search(q, { limit, news, signal }) {
      const parameters = new URLSearchParams({ q, count: String(limit), ...(news && { freshness: 'pw' }) });
      const headers = { 'x-subscription-token': apiKey, accept: 'application/json' };
      const response = await http(`${baseUrl.replace(/\/res\/v1$/, '')}/res/v1/web/search?${parameters}`, {
        headers,
        signal,
      });
      const { web } = parseBody(schema, response.json());
      return (web?.results ?? []).map(({ title, url, description, page_age }) => ({
        title,
        url,
        snippet: description,
        date: page_age,
      }));
    },
  };
}
