import { createHash } from 'node:crypto';
import { marked } from 'marked';
import { serve } from '../server.ts';

const HTML = { 'content-type': 'text/html; charset=utf-8' };

/** A page with what real sites put around one, and no `<main>` to tell them apart. */
export const layout = (
  title,
  content,
  head = '',
) => `<!doctype html><html><head><title>${title} | Acme Help</title>${head}
<script src="/app.js"></script></head><body><a class="skip-link" href="#content">Skip to content</a>
<header><a href="/">Acme</a> Trusted by thousands</header>
<div class="sidebar"><ul><li><a href="/docs/?utm_source=menu">Browse all topics</a></li></ul></div>
<div id="content">${content}</div>
<div id="cookie-banner">We use cookies to improve your visit. <button>Accept</button></div>
<div class="footer">All rights reserved. Served at ${Math.random()}</div></body></html>`;

/**
 * A documentation site below /docs/, whose start page is only a menu. `files` holds further responses by path and query,
 * each a page's HTML, a reply or a function that makes one. `options.fallback` answers every other address.
 */
export async function fakeWebsite(options = {}) {
  const pages = new Map();
  const files = new Map();
  const pathOf = (slug) => `/docs/${slug.split('/').map(encodeURIComponent).join('/')}`;
  let bodyReads = 0;

  function find(path, search) {
    const all = () => [...pages.keys()];
    if (files.has(path + search)) return files.get(path + search);
    if (pages.has(path)) return pages.get(path);
    if (path === '/docs') return { status: 301, headers: { location: '/docs/' } };
    if (path === '/docs/') return `<nav>${all().map((page) => `<a href="${page}#top">${page}</a>`)}</nav>`;
    if (path === '/robots.txt')
      return { body: `User-agent: *\nDisallow: /docs/drafts/\nSitemap: ${server.url}/map.xml` };
    if (path === '/map.xml')
      return { body: `<urlset>${all().map((page) => `<url><loc>${server.url}${page}</loc></url>`)}</urlset>` };
    return options.fallback ?? { status: 404, headers: HTML, body: '<h1>Not found</h1>' };
  }

  const server = await serve((request) => {
    const { path, query, headers } = request;
    const found = find(path, query.size ? `?${query}` : '');
    const made = typeof found === 'function' ? found(request) : found;
    const reply = typeof made === 'string' ? { headers: HTML, body: made } : made;
    if (reply.status) return reply;
    const etag = `W/"${createHash('sha1').update(reply.body).digest('hex')}"`;
    if (headers['if-none-match'] === etag) return { status: 304 };
    if (/^\/docs\/./.test(path)) bodyReads++;
    const validators = options.hasValidators === false ? {} : { etag, 'last-modified': new Date().toUTCString() };
    return { ...reply, headers: { ...validators, ...reply.headers } };
  });

  return {
    ...server,
    files,
    entry: { type: 'website', url: `${server.url}/docs/` },
    async put(markdownBySlug) {
      for (const [slug, markdown] of Object.entries(markdownBySlug))
        pages.set(pathOf(slug), layout(/^# (.*)/.exec(markdown)?.[1] ?? slug, marked(markdown)));
    },
    remove: async (slug) => void pages.delete(pathOf(slug)),
    linkOf: (slug) => server.url + pathOf(slug),
    get bodyReads() {
      return bodyReads;
    },
  };
}
