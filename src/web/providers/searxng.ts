import { z } from 'zod';
import { NewsdeskError } from '../../errors.ts';
import { type Http, HttpError } from '../../infra/http/http.ts';
import { parseBody, type SearchProvider, optionalText as text } from './provider.ts';

const schema = z.object({
  results: z.array(z.object({ title: text, url: text, content: text, publishedDate: text })),
  unresponsive_engines: z.array(z.unknown()).default([]),
});

export function searxng(http: Http, baseUrl: string): SearchProvider {
  return {
    name: 'SearXNG',
    async search(query, { news, signal }) {
      // A word that starts with "!", ":" or "<" would choose an engine, a language or a timeout.
      const q = query.replace(/(^|\s)[!:<]+/g, '$1');
      const parameters = new URLSearchParams({ q, format: 'json', ...(news && { categories: 'news' }) });
      const response = await http(`${baseUrl}/search?${parameters}`, { signal }).catch((error) => {
        if (!(error instanceof HttpError) || error.status !== 403) throw error;
        throw new NewsdeskError('JSON output is off; add "json" to search.formats in its settings.yml', {
          code: 'forbidden',
        });
      });
      const { results, unresponsive_engines } = parseBody(schema, response.json());
      if (results.length === 0 && unresponsive_engines.length > 0)
        throw new NewsdeskError('its engines did not respond', { code: 'unavailable' });
      return results.map(({ title, url, content, publishedDate }) => ({
        title,
        url,
        snippet: content,
        date: publishedDate,
      }));
    },
  };
}
