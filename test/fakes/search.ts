import { serve } from './server.ts';

/** The search providers, under /tavily, /brave, /searxng, /gemini and /ddg. `fake.results` is `{ title, url, text }[]`. */
export async function fakeSearch(results = []) {
  const fake = { results, queries: [], challenged: false, jsonAllowed: true };
  const asked = (provider, query) => fake.queries.push({ provider, query });

  const server = await serve(({ method, path, query, headers, body }) => {
    if (path === '/tavily/search' && method === 'POST') {
      const request = JSON.parse(body);
      if (headers.authorization !== 'Bearer tvly-key')
        return { status: 401, json: { detail: { error: 'Unauthorized' } } };
      if (request.query.length > 400 || request.max_results > 20)
        return { status: 400, json: { detail: { error: 'Too long' } } };
      asked('tavily', request.query);
      return {
        json: { results: fake.results.map(({ title, url, text }) => ({ title, url, content: text, score: 0.9 })) },
      };
    }
    if (path === '/brave/res/v1/web/search') {
      if (headers['x-subscription-token'] !== 'brave-key' || query.get('q').split(' ').length > 50)
        return { status: 422, json: { type: 'ErrorResponse' } };
      asked('brave', query.get('q'));
      return {
        json: {
          web: {
            results: fake.results.map(({ title, url, text }) => ({
              title,
              url,
              description: `<strong>${text}</strong>`,
            })),
          },
        },
      };
    }
    if (/^\/gemini\/models\/.+:generateContent$/.test(path)) {
      if (headers['x-goog-api-key'] !== 'gemini-key' || !JSON.parse(body).tools[0].googleSearch)
        return { status: 400, json: { error: { code: 400 } } };
      asked('gemini', JSON.parse(body).contents[0].parts[0].text);
      const groundingChunks = fake.results.map(({ title }, i) => ({
        web: { title, uri: `${server.url}/grounding-api-redirect/${i}` },
      }));
      const groundingSupports = fake.results.map(({ text }, i) => ({ segment: { text }, groundingChunkIndices: [i] }));
      return { json: { candidates: [{ groundingMetadata: { groundingChunks, groundingSupports } }] } };
    }
    if (path.startsWith('/grounding-api-redirect/'))
      return { status: 302, headers: { location: fake.results[path.split('/')[2]].url } };
    if (path === '/searxng/search') {
      if (!fake.jsonAllowed || query.get('format') !== 'json') return { status: 403, body: 'Forbidden' };
      asked('searxng', query.get('q'));
      const found = fake.results.map(({ title, url, text }) => ({ title, url, content: text, publishedDate: null }));
      return { json: { results: found, unresponsive_engines: [] } };
    }
    if (path === '/ddg/html/') {
      asked('duckduckgo', new URLSearchParams(body).get('q'));
      if (fake.challenged)
        return { status: 202, body: '<form id="challenge-form"><div class="anomaly-modal"></div></form>' };
      const entry = ({ title, url, text }, kind = 'web-result') => `<div class="result ${kind}">
        <a class="result__a" href="//duckduckgo.com/l/?uddg=${encodeURIComponent(url)}&amp;rut=1">${title}</a>
        <a class="result__snippet">${text}</a></div>`;
      const advert = entry({ title: 'Buy now', url: 'https://ads.example/', text: 'Sale' }, 'result--ad');
      return { body: `<div id="links">${advert}${fake.results.map((result) => entry(result)).join('')}</div>` };
    }
    return { status: 404 };
  });
  return Object.assign(fake, server);
}
