import { gunzipSync } from 'node:zlib';
import { Parser } from 'htmlparser2';
import { decodeText } from '../../text/decode.ts';
import { normalize } from './addresses.ts';

/** The protocol's limit, once unpacked. */
const MAX_BYTES = 50 * 2 ** 20;

/** The pages and the further sitemaps that a sitemap names. It is XML or one address a line, and may be gzipped. */
export function sitemapLinks(bytes: Buffer, url: string): { links: string[]; sitemaps: string[] } {
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
  const text = decodeText(isGzip ? gunzipSync(bytes, { maxOutputLength: MAX_BYTES }) : bytes).trim();
  const resolve = (addresses: string[]) => addresses.flatMap((address) => normalize(address.trim(), url) ?? []);
  if (/^https?:\/\//.test(text)) return { links: resolve(text.split('\n')), sitemaps: [] };
  // A file that breaks off would make the rest of the pages look deleted.
  if (!/<\/(\w+:)?(urlset|sitemapindex)\s*>|<(urlset|sitemapindex)\b[^<>]*\/>/.test(text))
    throw new Error('it is not a whole sitemap');

  const [pages, sitemaps, open]: [string[], string[], string[]] = [[], [], []];
  let content = '';
  new Parser(
    {
      onopentagname(name) {
        open.push(name.replace(/^\w+:/, ''));
        content = '';
      },
      ontext(piece) {
        content += piece;
      },
      onclosetag() {
        const [name, parent] = [open.pop(), open.at(-1)];
        if (name === 'loc' && parent === 'url') pages.push(content);
        if (name === 'loc' && parent === 'sitemap') sitemaps.push(content);
      },
    },
    { xmlMode: true },
  ).end(text);
  return { links: resolve(pages), sitemaps: resolve(sitemaps) };
}
