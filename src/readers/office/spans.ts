import { oneLine } from '../../text/text.ts';
import { linkSuffix } from '../links.ts';
import { markRaised, restoreNumerator } from '../raised.ts';
import type { Block } from '../types.ts';

/** A stretch of a paragraph with one format. */
export interface Span {
  text: string;
  position?: 'raised' | 'lowered';
  url?: string;
}

/** The positions by their names in Word and Excel. */
export const POSITIONS: Record<string, Span['position']> = { superscript: 'raised', subscript: 'lowered' };

/** Puts brackets around anything but one number or word, so that "a+b" over "2" is not read as "a+b/2". */
export const bracket = (text: string) =>
  /^([-−]?[\d.,]+|[\p{L}∞]+|\([^()]*\))$/u.test(text.trim()) ? text.trim() : `(${text.trim()})`;

/** A paragraph on one line. An exponent follows a "^", a raised note mark is set apart, and a link keeps its address. */
export function joinSpans(spans: Span[]): string {
  const links = groupBy(spans, 'url').map((link) => {
    const stretches = groupBy(link, 'position').map((group) => ({
      position: group[0]?.position,
      text: group.map((span) => span.text).join(''),
    }));
    const pieces: string[] = [];
    stretches.forEach((span, i) => {
      if (span.position === 'lowered') restoreNumerator(pieces, span.text);
      pieces.push(markPosition(span, stretches[i - 1]?.text ?? ''));
    });
    const words = pieces.join('');
    const suffix = words.trim() && linkSuffix(words, link[0]?.url);
    return suffix ? words.trimEnd() + suffix + words.slice(words.trimEnd().length) : words;
  });
  return oneLine(links.join('')).normalize('NFC');
}

function markPosition({ text, position }: Span, before: string): string {
  const after = text.slice(text.trimEnd().length);
  if (position === 'raised') return markRaised(text.trim(), before) + after;
  // "H2O" is searched for as it is typed. Only a digit beside a digit would make a wrong figure.
  if (position === 'lowered' && /^\d\d/.test(before.slice(-1) + text)) return `_${bracket(text)}${after}`;
  return text;
}

/** Groups neighbours, because editors split a word into several runs at will. */
function groupBy(spans: Span[], key: 'url' | 'position'): Span[][] {
  const groups: Span[][] = [];
  for (const span of spans) {
    const last = groups.at(-1);
    if (last && last[0]?.[key] === span[key]) last.push(span);
    else groups.push([span]);
  }
  return groups;
}

/** A paragraph as a block, after its list marker. It is a heading if it has a level, and nothing if it has no text. */
export function paragraphBlocks(words: string, marker = '', level?: number): Block[] {
  if (!words) return [];
  const text = oneLine(`${marker} ${words}`);
  return [level ? { kind: 'heading', level: Math.min(level, 6), text } : { kind: 'text', text }];
}

export const joinBlocks = (blocks: Block[]) => blocks.map((block) => block.text).join(' ');

/** Puts a document's headers before its body and its footers after, each line once however many sections repeat it. */
export function addRunningText(body: Block[], headers: Block[], footers: Block[]): Block[] {
  const seen = new Set<string>();
  const distinct = (blocks: Block[]) =>
    blocks.flatMap((block) => {
      const text = removePageNumber(block.text);
      if (seen.has(text)) return [];
      seen.add(text);
      return paragraphBlocks(text);
    });
  // An opening heading stays first, because it gives the document its title.
  const titleBlocks = body[0]?.kind === 'heading' ? 1 : 0;
  return [...body.slice(0, titleBlocks), ...distinct(headers), ...body.slice(titleBlocks), ...distinct(footers)];
}

/** Stands for a page number in a header or footer, whose saved value is right on one page only. */
export const PAGE_NUMBER = '\ufffc';

const removePageNumber = (text: string) =>
  text.includes(PAGE_NUMBER)
    ? oneLine(
        text.replace(/([-–|] ?)?(\b(page|seite|página|pagina|p\.) ?)?\ufffc( ?\S{1,4} ?\ufffc)?( ?[-–|])?/giu, ' '),
      )
    : text;

/** One slide: a heading that a citation can name, then what is on it, then the speaker's notes. */
export function slideBlocks(number: number, title: string, body: Block[], notes: Block[]): Block[] {
  const heading = paragraphBlocks(title ? `Slide ${number}: ${title}` : `Slide ${number}`, '', 2);
  return [...heading, ...body, ...paragraphBlocks(joinBlocks(notes), 'Notes:')];
}
