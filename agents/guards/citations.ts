import { applyEdits, type Edit, matchesInProse, type Span, spanOf } from '../../src/text/markdown.ts';
import { oneLine } from '../../src/text/text.ts';
import type { EvidenceItem } from '../retrieval/evidence.ts';
import { BEFORE_VALUE, defuseFootnotes } from './footnotes.ts';

/** A citation in a text. Its span includes the space before it, so that both are removed together. */
export interface Citation extends Span {
  space: string;
  numbers: number[];
}

const SOURCE = 'sources?|do[ck](?:ument)?s?|quellen?|fuentes?|fontes?|источник|出典|資料|来源';
const LABEL = String.raw`(?:${SOURCE}|citations?|cite|passages?|ref(?:erence)?s?)\s?[:#：_]?\s?`;
const PAGE = String.raw`[,;:]?\s?(?:pp?\.|pages?|S\.|§|section|lines?)\s?[\d.–-]{1,12}`;
const ITEM = String.raw`[\d０-９]{1,3}(?:\s?[–‑-]\s?\d{1,3})?(?:${PAGE})?`;
const LIST = String.raw`${ITEM}(?:\s*(?:[,;，、&]|,? (?:and|und|et) )\s*(?:${LABEL})?${ITEM})*`;
/** gpt-oss cites like `【1†L3-L5】`, with any text after the dagger. */
const DAGGER = String.raw`(?::\d+)?†[^\]】］\n]{0,80}?`;
const TITLE = String.raw`:[^\]】］\n]{1,80}?`;

/** Matches `[1]`, and the other citation styles that models use despite the prompt. A bare `(1)` is no citation. */
const CANDIDATE = new RegExp(
  String.raw`([ \t]?)(?:(?:\\?\[|[【［]) ?(?:\^?(${LIST})(?:\^|${DAGGER})?|${LABEL}(${LIST})(?:${DAGGER}|${TITLE})?) ?(?:\\?\]|[】］])|[(（](?:${SOURCE}):? ?(${LIST})[)）]|\[REF\](${LIST})\[/REF\])`,
  'gi',
);
/** Plain numbers in square brackets: the only citation style that code and prose also use for other things. */
const PLAIN = /^\[[\d\s,;-]+\]$/;
/** How far past the last real source a hallucinated citation number is expected to go. */
const MAX_INVENTED_SOURCES = 20;

const parseNumbers = (list: string) =>
  [
    ...list
      .normalize('NFKC')
      .replace(new RegExp(PAGE, 'gi'), '')
      .matchAll(/(\d+)(?:\s?[–‐-]\s?(\d+))?/g),
  ].flatMap(([, from, to = from]) =>
    Array.from({ length: Math.max(1, Number(to) - Number(from) + 1) }, (_, i) => Number(from) + i),
  );

interface Candidate {
  brackets: string;
  numbers: number[];
  /** The word before the brackets, with the space after it if there is one. */
  before: string;
  /** The rest of the line. */
  after: string;
}

/** Removes the spaces in number lists before comparing them, since a model adds or drops those freely. */
const compact = (text: string) => oneLine(text).replace(/(?<=[\d,[]) (?=[\d,\]])/g, '');

/** Whether the brackets were copied from a passage: it has them beside the same words, or they are a long list. */
function isCopied({ brackets, numbers, before, after }: Candidate, passages: string): boolean {
  const next = /^ ?\p{L}+/u.exec(after)?.[0];
  // One number after a word and a space is what a citation looks like, so that needs the same word after it too.
  const isLikeCitation = numbers.length === 1 && before.endsWith(' ') && !new RegExp(`${BEFORE_VALUE} $`).test(before);
  const forms = isLikeCitation
    ? [next && before + brackets + next]
    : [
        before.trim() && before + brackets,
        next && numbers.length > 1 && brackets + next,
        numbers.length > 2 && brackets,
      ];
  return forms.some((form) => form && passages.includes(compact(form)));
}

/** Whether the brackets look like an array index, a list of values or a regex character class. */
function looksLikeData(
  { brackets, numbers, before, after }: Candidate,
  sourceCount: number,
  spacesCitations: boolean,
): boolean {
  if (!PLAIN.test(brackets)) return false;
  const isAttached = /[a-z\d_]$/i.test(before);
  const unknown = numbers.filter((n) => n < 1 || n > sourceCount).length;
  const endsClause = /^[*_]*(?:[.,;:!?。[]|\s*$)/.test(after);
  if (/^[+{]/.test(after) || numbers.filter((n) => n > sourceCount + MAX_INVENTED_SOURCES).length > 1) return true;
  if (numbers.includes(0) && (isAttached || numbers.length > 1)) return true;
  if (numbers.length === 1)
    return isAttached && spacesCitations && (!endsClause || unknown > 0 || /[._]|[a-z][A-Z]/.test(before));
  const isCitedItself = /^ \[\d+\]/.test(after);
  return isCitedItself || new Set(numbers).size < numbers.length || (unknown * 2 >= numbers.length && !endsClause);
}

/** The citations of a text, without brackets that are part of what it says, such as `sys.argv[1]`. */
export function findCitations(text: string, evidence: readonly EvidenceItem[]): Citation[] {
  const passages = evidence.map(({ text }) => (/[[【［(]/.test(text) ? compact(defuseFootnotes(text)) : '')).join('\n');
  const candidates = matchesInProse(text, CANDIDATE);
  // A model cites in one style. If some citations follow a space, brackets attached to a word are probably data.
  const spacesCitations = candidates.some(([, space]) => space);
  let data: Span | undefined;
  return candidates.flatMap((match) => {
    const [written, space = '', ...lists] = match;
    const span = spanOf(match);
    const candidate = {
      brackets: written.trim().replaceAll('\\', ''),
      numbers: parseNumbers(lists.join('')),
      before: (/[\p{L}\d_.=:,)]*$/u.exec(text.slice(Math.max(0, span.start - 40), span.start))?.[0] ?? '') + space,
      after: text.slice(span.end, span.end + 40).split('\n')[0] ?? '',
    };
    // As in `grid[0][1]`.
    const continuesData = data?.end === span.start && !space;
    if (!continuesData && !isCopied(candidate, passages) && !looksLikeData(candidate, evidence.length, spacesCitations))
      return { ...span, space, numbers: [...new Set(candidate.numbers)] };
    data = span;
    return [];
  });
}

/** Removes single-number citations, as from an earlier answer, whose numbers refer to other sources. */
export const withoutCitations = (text: string) =>
  applyEdits(
    text,
    findCitations(text, [])
      .filter(({ numbers }) => numbers.length === 1)
      .map((citation) => ({ ...citation, text: '' })),
  );

/** Renumbers cited evidence from 1 in order of appearance. The edits rewrite citations and drop unknown ones. */
export function renumberCitations(citations: Citation[], evidence: readonly EvidenceItem[]) {
  const cited: EvidenceItem[] = [];
  const counts = { citations: 0, unknownCitations: 0 };
  const edits = citations.map(({ start, end, space, numbers }): Edit => {
    const items = numbers.flatMap((n) => evidence[n - 1] ?? []);
    counts.citations += numbers.length;
    counts.unknownCitations += numbers.length - items.length;
    const marks = items.map((item) => `[${cited.indexOf(item) + 1 || cited.push(item)}]`);
    return { start, end, text: marks.length > 0 ? space + marks.join('') : '' };
  });
  return { edits, cited, counts };
}
