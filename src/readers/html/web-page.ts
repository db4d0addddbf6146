import { DomUtils } from 'htmlparser2';
import { parse } from 'parse5';
import { adapter } from 'parse5-htmlparser2-tree-adapter';
import { parseDate } from '../../text/dates.ts';
import { oneLine, parseWebUrl } from '../../text/text.ts';
import { decodeTextFile } from '../text.ts';
import type { Content } from '../types.ts';
import { isConfluenceStorage, parseConfluenceStorage } from './confluence-storage.ts';
import { extractBlocks } from './html.ts';
import { readStyles } from './styles.ts';
import { checkDepth, type Element, hasClass, type Node, parseMarkup } from './tree.ts';
import { isHidden } from './visibility.ts';

export const declaredCharset = (bytes: Buffer) =>
  /<meta[^>]+charset=["']?([\w-]+)/i.exec(bytes.toString('latin1', 0, 4096))?.[1];

export function readWebPage(bytes: Buffer): Content {
  const { page, unread = [] } = parsePage(decodeTextFile(bytes, declaredCharset(bytes)));
  const elements = DomUtils.findAll(() => true, page);
  const find = (tag: string, attribute?: string, value?: RegExp) =>
    elements.find(({ name, attribs }) => name === tag && (!attribute || value?.test(attribs[attribute] ?? '')));
  const meta = (name: RegExp) => (find('meta', 'property', name) ?? find('meta', 'name', name))?.attribs.content;
  const styles = readStyles(page);

  // Google Docs exports the title as a paragraph, and gives the page no `<title>`.
  const titleTag = elements.find(({ name, parent }) => name === 'title' && (parent as Element).name !== 'svg');
  const titleParagraph = elements.find((element) => element.name === 'p' && hasClass(element, 'title'));
  if (titleParagraph && !titleTag) titleParagraph.name = 'h1';

  // A Confluence export wraps the page in breadcrumbs and a footer, and puts the space's name before its title.
  const wikiBody = find('h1', 'id', /^title-heading$/) && find('div', 'id', /^main-content$/);
  const title = titleTag && oneLine(DomUtils.textContent(titleTag));
  const main = wikiBody ?? find('main');
  const content = main ? [main] : page;

  const frames = DomUtils.findAll((element) => element.name === 'iframe' && !isHidden(element, styles), content)
    .flatMap(({ attribs }) => parseWebUrl(attribs.src) ?? [])
    .map((url) => `its embedded page from ${new URL(url).host} is not read, because it is not in the file`);
  const missing = [...unread, ...new Set(frames)];
  return {
    title: wikiBody ? title?.replace(/^.*? : /, '') : title,
    url: find('link', 'rel', /^canonical$/i)?.attribs.href,
    date: parseDate(meta(/modified/i) ?? meta(/published_time|^(dc\.)?date$/i)),
    blocks: extractBlocks(content, { styles }),
    ...(missing.length > 0 && { unread: missing }),
  };
}

function parsePage(html: string): { page: Node[]; unread?: string[] } {
  if (isConfluenceStorage(html)) return parseConfluenceStorage(html);
  // In XHTML, `<script/>` is a whole element. An HTML parser would take the rest of the page for the script.
  if (/^\s*<\?xml/.test(html)) return { page: parseMarkup(html, { recognizeSelfClosing: true }) };
  return { page: parseAsBrowser(html) };
}

/** Parses HTML by the standard, which says where each omitted end tag belongs. */
function parseAsBrowser(html: string): Node[] {
  let depth = 0;
  const treeAdapter = { ...adapter, onItemPush: () => checkDepth(++depth), onItemPop: () => depth-- };
  // The adapter builds the same nodes as htmlparser2, from another major version of domhandler.
  return parse(html, { treeAdapter }).children as unknown as Node[];
}
