import { Marked } from 'marked';
import { htmlBlocks } from '../html/html.ts';
import { SKIPPED_TAGS } from '../html/visibility.ts';
import type { Block } from '../types.ts';

/** Quotes or lists within each other, so many that marked would overflow the stack. */
const DEEP_NESTING = /^(?: {0,3}(?:>|[-*+] (?=[-*+>\d])|\d[.)] )){500}/m;

/** The blocks of standard Markdown, with GitHub's tables and task lists. */
export function markdownBlocks(markdown: string): Block[] {
  if (DEEP_NESTING.test(markdown)) throw new Error('it is nested too deeply');
  try {
    return htmlBlocks(toHtml(markdown));
  } catch (cause) {
    throw cause instanceof RangeError ? new Error('it is nested too deeply', { cause }) : cause;
  }
}

const MAX_EMBEDDED_FILE_CHARS = 2000;

/** Empties long `data:` addresses. They hold no text, and a few megabytes overflow the stack of marked's patterns. */
export const withoutEmbeddedFiles = (markdown: string) =>
  markdown.replace(/;base64,[\w+/=]+/g, (data) => (data.length > MAX_EMBEDDED_FILE_CHARS ? ';base64,' : data));

const TAG = /<\/?([a-z][\w.:-]*)(?![\w.:-])([^<>]*)>/gi;
const LEADING_TAG = new RegExp(`^ *${TAG.source}`, 'i');
const CODE = /^ *(```|~~~)[\s\S]*?^ *\1|`[^`\n]+`/gm;
const NEEDS_NO_END = /^(br|hr|wbr|p|li|tr|td|th)$/;

const standard = new Marked();

/** People write `<title>` or `Bearer <token>` in prose. A tag is HTML only if used as such, e.g. with an end tag. */
function toHtml(markdown: string): string {
  // The rules below are only about these two signs, and marked is much faster without rules of one's own.
  if (!/[<~]/.test(markdown)) return standard.parse(markdown, { async: false });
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
