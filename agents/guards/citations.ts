import { applyEdits, type Edit, matchesInProse, type Span, spanOf } from '../../src/infra/markdown.ts';
import { oneLine } from '../../src/infra/text.ts';
import type { Exhibit } from '../evidence.ts';
import { defuseFootnotes } from './footnotes.ts';

/** Its span includes the space before it, which goes if the citation does. */
export interface Citation extends Span {
  space: string;
  numbers: number[];
}

const LABEL = String.raw`(?:sources?|doc(?:ument)?s?|citations?|cite|ref(?:erence)?s?|quellen?|fuentes?|fontes?|источник|出典|来源)\s?[:#：]?\s?`;
const SEPARATOR = String.raw`\s*(?:[,;，、&]|,? (?:and|und|et) )\s*`;
const RANGE = String.raw`\d{1,3}(?:\s?[–‑-]\s?\d{1,3})?`;
const LIST = `${RANGE}(?:${SEPARATOR}(?:${LABEL})?${RANGE})*`;
/** A place within the source: anything after gpt-oss's dagger, or a page. */
const LOCATOR = String.raw`(?::\d+)?†[^\]】］\n]{0,80}?|[,;:]?\s?(?:pp?\.|pages?|S\.|§|section|lines?)\s?[\d.–-]{1,12}`;

/** `[1]`, and the styles that models write although they were asked for that one. A bare `(1)` is no citation. */
const CANDIDATE = new RegExp(
  String.raw`(?<space>[ \t]?)(?:(?:\\?\[|[【［]) ?(?:\^|${LABEL})?(?<list>${LIST})(?:${LOCATOR})? ?(?:\\?\]|[】］])|[(（]${LABEL}(?<named>${LIST})(?:${LOCATOR})?[)）])`,
  'gi',
);
/** The only form that code and prose use for other things too. */
const PLAIN = /^\[[\d\s,;-]+\]$/;

const numbersOf = (list: string) =>
  [...list.matchAll(/(\d+)(?:\s?[–‑-]\s?(\d+))?/g)].flatMap(([, from, to = from]) =>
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

/** The model has copied the brackets: they stand in a passage with the same word beside them, or are a long list. */
function isCopied({ brackets, numbers, before, after }: Candidate, passages: string): boolean {
  const nextWord = numbers.length > 1 ? /^ ?\p{L}+/u.exec(after)?.[0] : undefined;
  const forms = [before.trim() && before + brackets, nextWord && brackets + nextWord, numbers.length > 2 && brackets];
  return forms.some((form) => form && passages.includes(form));
}

/** By their shape, the brackets are an index, a list of values or a character class. */
function looksLikeData({ brackets, numbers, before, after }: Candidate, sourceCount: number): boolean {
  if (!PLAIN.test(brackets)) return false;
  const isAttached = /[a-z\d_]$/i.test(before);
  const unknown = numbers.filter((n) => n < 1 || n > sourceCount).length;
  if (/^[+{]/.test(after) || (numbers.includes(0) && (isAttached || numbers.length > 1))) return true;
  // The sentence goes on to a citation that is set apart, as this model evidently writes them.
  const isCitedLater = /^(?:(?![.!?]\s).)*? \[\d+\]/.test(after);
  if (numbers.length === 1) return isAttached && isCitedLater && (unknown > 0 || /[._]|[a-z][A-Z]/.test(before));
  const endsClause = /^[*_]*(?:[.,;:!?。[]|\s*$)/.test(after);
  return new Set(numbers).size < numbers.length || (unknown * 2 >= numbers.length && !endsClause);
}

/** The citations of a text, without brackets that are part of what it says, such as `sys.argv[1]`. */
export function findCitations(text: string, evidence: readonly Exhibit[]): Citation[] {
  const passages = evidence.map(({ text }) => (/[[【［(]/.test(text) ? oneLine(defuseFootnotes(text)) : '')).join('\n');
  let data: Span | undefined;
  return matchesInProse(text, CANDIDATE).flatMap((match) => {
    const { space = '', list, named = '' } = match.groups ?? {};
    const span = spanOf(match);
    const candidate = {
      brackets: match[0].trim().replaceAll('\\', ''),
      numbers: numbersOf(list ?? named),
      before: (/[\p{L}\d_.=:)]*$/u.exec(text.slice(Math.max(0, span.start - 40), span.start))?.[0] ?? '') + space,
      after: text.slice(span.end, span.end + 300).split('\n')[0] ?? '',
    };
    // As in `grid[0][1]`.
    const continuesData = data?.end === span.start && !space;
    if (!continuesData && !isCopied(candidate, passages) && !looksLikeData(candidate, evidence.length))
      return { ...span, space, numbers: [...new Set(candidate.numbers)] };
    data = span;
    return [];
  });
}

/** For an earlier answer, whose citations are single numbers that named other sources. */
export const withoutCitations = (text: string) =>
  applyEdits(
    text,
    findCitations(text, [])
      .filter(({ numbers }) => numbers.length === 1)
      .map((citation) => ({ ...citation, text: '' })),
  );

/** Numbers the cited evidence from 1 in order of appearance. The edits rewrite each citation, or drop one that names nothing. */
export function settleCitations(citations: Citation[], evidence: readonly Exhibit[]) {
  const cited: Exhibit[] = [];
  const counts = { citations: 0, unknownCitations: 0 };
  const edits = citations.map(({ start, end, space, numbers }): Edit => {
    const exhibits = numbers.flatMap((n) => evidence[n - 1] ?? []);
    counts.citations += numbers.length;
    counts.unknownCitations += numbers.length - exhibits.length;
    const marks = exhibits.map((exhibit) => `[${cited.indexOf(exhibit) + 1 || cited.push(exhibit)}]`);
    return { start, end, text: marks.length > 0 ? space + marks.join('') : '' };
  });
  return { edits, cited, counts };
}
