import { Marked } from 'marked';
import { parseDate } from '../text/dates.ts';
import { splitFrontMatter } from './front-matter.ts';
import { htmlBlocks, SKIPPED_TAGS } from './html.ts';
import { decodeTextFile } from './text.ts';
import type { Content } from './types.ts';

export function readMarkdown(bytes: Buffer): Content {
  const { fields, body } = splitFrontMatter(decodeTextFile(bytes));
  const first = (...names: string[]) => names.map((name) => fields[name]).find(Boolean);
  return {
    title: first('title'),
    url: first('url', 'source_url', 'canonical_url', 'permalink', 'link', 'source'),
    date: parseDate(first('updated', 'modified', 'lastmod', 'last_updated', 'date', 'created')),
    blocks: htmlBlocks(toHtml(body)),
  };
}

const TAG = /<\/?([a-z][\w.:-]*)([^<>]*)>/gi;
const LEADING_TAG = new RegExp(`^ *${TAG.source}`, 'i');
const CODE = /^ *(```|~~~)[\s\S]*?^ *\1|`[^`\n]+`/gm;
const NEEDS_NO_END = /^(br|hr|wbr|p|li|tr|td|th)$/;

/** People write `<title>` or `Bearer <token>` in prose. A tag is HTML only if used as such, e.g. with an end tag. */
function toHtml(markdown: string): string {
  const ends = markdown.replace(CODE, '').matchAll(/<\/([\w.:-]+)\s*>/g);
  const closed = new Set(Array.from(ends, ([, name = '']) => name.toLowerCase()));
  const isMarkup = (name: string, attributes: string) =>
    closed.has(name) || NEEDS_NO_END.test(name) || (!SKIPPED_TAGS.has(name) && /=|\/$/.test(attributes));
  function startsWithProse(source: string, isInline: boolean): boolean {
    const [, name, attributes = ''] = LEADING_TAG.exec(source) ?? [];
    if (!name) return false;
    return !isMarkup(name.toLowerCase(), attributes) || (isInline && SKIPPED_TAGS.has(name.toLowerCase()));
  }

  // To marked, `false` means "as usual" and `undefined` means "no such token here".
  return new Marked({
    tokenizer: {
      html: (source) => (startsWithProse(source, false) ? undefined : false),
      tag: (source) => (startsWithProse(source, true) ? undefined : false),
      // Single tildes mostly mark ranges, as in "9~12 and 13~17".
      del: (source) => (source.startsWith('~~') ? false : undefined),
    },
    renderer: {
      html: ({ text }) =>
        text.replace(TAG, (tag, name: string, attributes: string) =>
          isMarkup(name.toLowerCase(), attributes) ? tag : `&lt;${tag.slice(1)}`,
        ),
    },
  }).parse(markdown, { async: false });
}
