import { createHash } from 'node:crypto';
import { serve } from './server.ts';

const xml = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/** An RSS feed of `{ title, url, summary?, date?, source? }` items. */
export function rss(items, title = 'Feed') {
  const item = ({ title, url, summary = '', date, source }) =>
    `<item><title>${xml(title)}</title><link>${xml(url)}</link><description>${xml(summary)}</description>${
      date === undefined ? '' : `<pubDate>${new Date(date).toUTCString()}</pubDate>`
    }${source ? `<source url="${xml(source.url)}">${xml(source.title)}</source>` : ''}</item>`;
  return `<?xml version="1.0"?><rss version="2.0"><channel><title>${xml(title)}</title>${items.map(item).join('')}</channel></rss>`;
}

/** Serves `fake.files` (path to body, or to a whole response), and honours conditional requests. */
export async function fakeFiles(files = {}) {
  const server = await serve(({ path, headers }) => {
    const body = files[path];
    if (body === undefined) return { status: 404, body: 'Not found' };
    if (typeof body !== 'string' && !Buffer.isBuffer(body)) return body;
    const etag = `"${createHash('md5').update(body).digest('hex')}"`;
    return headers['if-none-match'] === etag ? { status: 304 } : { body, headers: { etag } };
  });
  return { files, ...server };
}
