import { serve } from './server.ts';

const CATEGORIES = 'general world nation business technology entertainment sports science health'.split(' ');

/** GNews on its free plan. `fake.articles` is `{ title, url }[]`, and `fake.quota` the requests that are left. */
export async function fakeGNews(clock, articles = []) {
  const fake = { articles, quota: 100, refused: [] };
  let lastAt = Number.NEGATIVE_INFINITY;
  const refuse = (status, errors) => fake.refused.push(status) && { status, json: { errors } };
  const server = await serve(({ path, query }) => {
    if (query.get('apikey') !== 'gnews-key') return refuse(401, ['Invalid API key.']);
    if (clock.now() - lastAt < 1000) return refuse(429, ['Too many requests.']);
    lastAt = clock.now();
    if (fake.quota-- <= 0) return refuse(403, ['You have reached your request limit for today.']);
    const q = query.get('q') ?? '';
    const bare = q.replace(/"[^"]+"/g, 'phrase');
    if (path === '/search' && (!q || q.length > 200 || /[^A-Za-z\d ]|^(AND|OR)\b|\b(AND|OR|NOT)$/.test(bare))) {
      return refuse(400, { q: 'The query has a syntax error.' });
    }
    if (path === '/top-headlines' && !CATEGORIES.includes(query.get('category')))
      return refuse(400, ['Unknown category.']);
    const publishedAt = new Date(clock.now()).toISOString();
    return {
      json: {
        totalArticles: fake.articles.length,
        articles: fake.articles.map((article) => ({ description: null, publishedAt, ...article })),
      },
    };
  });
  return Object.assign(fake, server, { env: { GNEWS_API_KEY: 'gnews-key', GNEWS_URL: server.url } });
}
