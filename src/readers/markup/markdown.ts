import { parseDate } from '../../text/dates.ts';
import { oneLine } from '../../text/text.ts';
import { rowText } from '../tables/table.ts';
import { decodeTextFile } from '../text.ts';
import type { Block, Content } from '../types.ts';
import { markdownBlocks, withoutEmbeddedFiles } from './commonmark.ts';
import { splitFrontMatter } from './front-matter.ts';
import { toStandardMarkdown } from './site-markdown.ts';
import { withTabHeadings } from './tabs.ts';

/** Front matter that states a fact, which an answer may quote. */
const QUOTED_FIELDS = /^(description|summary|(owner|maintainer|author|team|contact)s?|alias(es)?)$/;
/** Front matter that only helps to find the document. */
const SEARCHED_FIELDS = /^(tags?|keywords|category|categories|topics|labels|subtitle|sidebar_label|linktitle)$/;

export function readMarkdown(bytes: Buffer): Content {
  const { fields, body } = splitFrontMatter(withoutEmbeddedFiles(decodeTextFile(bytes)));
  const first = (...names: string[]) => names.map((name) => fields[name]).find(Boolean);
  // In Hugo, an alias is a former address of the page and not another name for it.
  const named = (names: RegExp) =>
    Object.entries(fields).filter(([name, value]) => names.test(name) && /^[^/]/.test(value));
  const { markdown, unread } = toStandardMarkdown(body, fields);
  const blocks = withTabHeadings(markdownBlocks(markdown), first('title'));
  const keywords = [...named(QUOTED_FIELDS), ...named(SEARCHED_FIELDS)].map(([, value]) => oneLine(value));
  return {
    title: first('title'),
    url: first('url', 'source_url', 'canonical_url', 'permalink', 'link', 'source'),
    date: parseDate(first('updated', 'modified', 'lastmod', 'last_updated', 'date', 'created')),
    keywords: keywords.length > 0 ? keywords : undefined,
    blocks: withProperties(blocks, named(QUOTED_FIELDS)),
    unread: unread.length > 0 ? unread : undefined,
  };
}

/** Puts the fields under the title as one row, so that a quote holds both the alias asked about and the owner. */
function withProperties(blocks: Block[], fields: [name: string, value: string][]): Block[] {
  if (fields.length === 0) return blocks;
  const text = rowText(
    fields.map(([name]) => name.charAt(0).toUpperCase() + name.slice(1)),
    fields.map(([, value]) => oneLine(value).replace(/\.$/, '')),
  );
  const [first] = blocks;
  return blocks.toSpliced(first?.kind === 'heading' && first.level === 1 ? 1 : 0, 0, { kind: 'text', text });
}
