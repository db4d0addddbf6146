// Runs on a worker thread, since a page may take long to parse.
import { DomUtils } from 'htmlparser2';
import { marked } from 'marked';
import { parse } from 'parse5';
import { adapter } from 'parse5-htmlparser2-tree-adapter';
import { hashContent } from '../../infra/fingerprint.ts';
import { extractBlocks } from '../../readers/html/html.ts';
import { readStyles } from '../../readers/html/styles.ts';
import { type Element, type Node, parseMarkup } from '../../readers/html/tree.ts';
import { declaredCharset } from '../../readers/html/web-page.ts';
import { decodeTextFile } from '../../readers/text.ts';
import { oneLine } from '../../text/text.ts';
import { normalize } from './addresses.ts';
import { removeBoilerplate } from './boilerplate.ts';
import { sitemapLinks } from './sitemap.ts';

export interface Download {
  url: string;
  /** A reader's extension, or "sitemap" or "llms" for a list of pages. */
  format: string;
  bytes: Uint8Array;
  charset?: string;
  /** The X-Robots-Tag header. */
  directives: string;
}

/** What a crawl needs to know of a response. */
export interface Inspection {
  links: string[];
  /** The further sitemaps that a sitemap names. */
  sitemaps?: string[];
  canonical?: string;
  /** Why it is not a document. */
  omission?: 'noindex' | 'script' | 'missing' | 'empty';
  /** Hashes of the text, of the text without its numbers, and of the text with its title. */
  hashes?: { text: string; wording: string; version: string };
  /** What the reader gets. */
  body?: Uint8Array;
}

/** A page with more text than this is neither an empty shell nor an error message. */
const MAX_NOTICE_CHARS = 300;
const SCRIPT_NOTICE =
  /\b(enable|turn on|requires?|needs?|without) javascript|javascript (is |must be )?(disabled|required|enabled|not )/i;
const NOT_FOUND = /^(error )?404( ?[-:–] ?| )?((page )?not found)?$|^(page )?not found\W*$/i;

const resolveAll = (addresses: (string | undefined)[], base: string) => [
  ...new Set(addresses.flatMap((address) => normalize(address, base) ?? [])),
];

const hashText = (text: string, title = '') => ({
  text: hashContent(text),
  wording: hashContent(text.replace(/\d+/g, '')),
  version: hashContent(`${title}\n${text}`),
});

/** Finds a response's links and its content. Throws if it is not what its format says. */
export function inspect({ bytes: raw, ...download }: Download): Inspection {
  const { url, format, charset } = download;
  const bytes = Buffer.from(raw.buffer, raw.byteOffset, raw.byteLength);
  if (format === 'sitemap') return sitemapLinks(bytes, url);
  // A directive that starts with another crawler's name is not for this one.
  const header = download.directives.replace(/\b(?!newsdesk)[\w-]*(bot|news)\s*:.*/i, '');
  const { directives = '', ...found } =
    format === 'html'
      ? inspectPage(decodeTextFile(bytes, charset ?? declaredCharset(bytes)), url)
      : inspectFile(bytes, download);
  const says = (word: string) => new RegExp(`(?<!preview: ?)\\b(${word}|none)\\b`, 'i').test(`${header},${directives}`);
  const links = says('nofollow') ? [] : found.links;
  const omission = found.omission ?? (says('noindex') ? 'noindex' : undefined);
  return omission ? { links, omission } : { ...found, links };
}

type Found = Inspection & { directives?: string };

function inspectFile(bytes: Buffer, { url, format, charset }: Omit<Download, 'bytes'>): Found {
  if (!/^(llms|mdx?|markdown)$/.test(format)) {
    const hash = hashContent(bytes);
    return { links: [], body: bytes, hashes: { text: hash, wording: hash, version: hash } };
  }
  const text = decodeTextFile(bytes, charset);
  const anchors = DomUtils.getElementsByTagName('a', parseMarkup(marked(text, { async: false })));
  const links = resolveAll(
    anchors.map(({ attribs }) => attribs.href),
    url,
  );
  return format === 'llms' ? { links, omission: 'empty' } : { links, body: Buffer.from(text), hashes: hashText(text) };
}

function linkOf({ name, attribs }: Element): string | undefined {
  if (name === 'a' || name === 'area') return /\bnofollow\b/i.test(attribs.rel ?? '') ? undefined : attribs.href;
  if (name === 'link') return /^(canonical|next)$/i.test(attribs.rel ?? '') ? attribs.href : undefined;
  return name === 'frame' || name === 'iframe' ? attribs.src : undefined;
}

function inspectPage(html: string, url: string): Found {
  // In XHTML, `<script/>` is a whole element. The adapter builds the same nodes as htmlparser2.
  const page = /^\s*<\?xml/.test(html)
    ? parseMarkup(html, { recognizeSelfClosing: true })
    : (parse(html, { treeAdapter: adapter }).children as unknown as Node[]);
  const elements = DomUtils.findAll(() => true, page);
  const named = (tag: string, attribute?: string, value = /./) =>
    elements.filter(({ name, attribs }) => name === tag && (!attribute || value.test(attribs[attribute] ?? '')));
  const base = normalize(named('base', 'href')[0]?.attribs.href, url) ?? url;
  const refresh = named('meta', 'http-equiv', /^refresh$/i)[0]?.attribs.content ?? '';
  const forward = /^\s*\d\s*[;,]\s*url\s*=\s*['"]?([^'"]+)/i.exec(refresh)?.[1];
  const links = resolveAll([forward, ...elements.map(linkOf)], base);
  const directives = named('meta', 'name', /^(robots|newsdesk)$/i)
    .map(({ attribs }) => attribs.content)
    .join();

  const main = named('main')[0] ?? elements.find(({ attribs }) => attribs.role === 'main');
  if (main) main.name = 'main';
  for (const script of named('script')) DomUtils.removeElement(script);
  removeBoilerplate(page);
  const blocks = extractBlocks(main ? [main] : page, { styles: readStyles(page) });
  const text = blocks.map((block) => block.text).join('\n');

  // "Setup | Acme Docs" is cited as "Setup". Of several top headings, one may be the name of the site.
  const [titleTag] = named('title');
  const [first, second] = blocks.filter((block) => block.kind === 'heading' && block.level === 1);
  const heading = second ? undefined : first?.text;
  const fullTitle = titleTag ? oneLine(DomUtils.textContent(titleTag)) : '';
  const title = heading && (!fullTitle || fullTitle.startsWith(heading)) ? heading : fullTitle;
  if (titleTag?.firstChild && DomUtils.isText(titleTag.firstChild)) titleTag.firstChild.data = title;

  if (text.length < MAX_NOTICE_CHARS) {
    const hasEmptyRoot = named('div', 'id', /^(root|app|__next|__nuxt)$/).some(
      (root) => !oneLine(DomUtils.textContent(root)),
    );
    const isShell = named('script').length > 0 && (hasEmptyRoot || /^(loading.{0,30})?$/i.test(text));
    if (forward) return { links, directives, omission: 'empty' };
    if (isShell || SCRIPT_NOTICE.test(text)) return { links, directives, omission: 'script' };
    if (NOT_FOUND.test(heading ?? title)) return { links: [], omission: 'missing' };
    if (!text) return { links, directives, omission: 'empty' };
  }
  return {
    links,
    directives,
    canonical: normalize(named('link', 'rel', /^canonical$/i)[0]?.attribs.href, base),
    hashes: hashText(text, title),
    body: Buffer.from(DomUtils.getOuterHTML(page, { encodeEntities: 'utf8' })),
  };
}
