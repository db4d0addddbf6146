import { applyEdits, codeSpans, type Edit, overlaps, type Span, spanOf } from '../../src/text/markdown.ts';
import { once } from '../../src/text/memoize.ts';
import { words } from '../../src/text/words.ts';
import type { EvidenceItem } from '../retrieval/evidence.ts';
import type { Citation } from './citations.ts';
import { knownFigures, unstatedFigures } from './figures.ts';
import { collectSourceWords, createOverlapCheck } from './word-overlap.ts';

const MARK = ' (unverified)';

/** Placeholders that hide spans from the regexes. Lengths are kept, so that offsets still match the real text. */
const [CITED, SKIPPED] = ['\ue000', '\ue001'];
const fill = (text: string, spans: Span[], filler: string) =>
  applyEdits(
    text,
    spans.map((span) => ({ ...span, text: filler.repeat(span.end - span.start) })),
  );

/** A sentence and its trailing citations. Japanese and Chinese need no space after one; "5. März 2027" ends none. */
const SENTENCE = /[^\n]+?(?:(?!(?<=\b\d\d?)\. \S+ \d{4})[.!?][”"*_\ue000]*(?=\s|$)|[。！？][」』）\ue000]*|$)/gm;
const ENDING = /[\s.!?:;。！？*_\ue000]*$/;

/** Text in quotation marks. A straight mark opens a quotation only before a word, so inch marks do not match. */
const QUOTATION = /(?<![\p{L}\d])"(?=\S)[^"\n]*"|„[^“”\n]*[“”]|“[^”\n]*”|«[^»\n]*»|»[^«\n]*«/gu;
/** Anything shorter is the name of a button or the like. */
const MIN_QUOTATION_CHARS = 8;

function analyse({ title, section = '', page, date, text, image }: EvidenceItem) {
  const source = `${title}\n${section}\n${page ?? ''}\n${text}`;
  return {
    isPicture: Boolean(image),
    // Most answers have no figure or quotation to check.
    figures: once(() => knownFigures(source, date)),
    wording: once(() => words(source).join(' ')),
    vocabulary: collectSourceWords(source),
  };
}

/** Caches each source's analysis, because a streaming answer is checked again after every sentence. */
const analysisCache = new WeakMap<EvidenceItem, ReturnType<typeof analyse>>();

function analyseCached(item: EvidenceItem) {
  const analysis = analysisCache.get(item) ?? analyse(item);
  analysisCache.set(item, analysis);
  return analysis;
}

/**
 * Edits that add "(unverified)" to each figure or quotation missing from its sentence's sources, and to any other
 * sentence that shares too few words with them. A sentence without citations is checked against all cited sources.
 */
export function unverifiedMarks(text: string, citations: Citation[], evidence: readonly EvidenceItem[]): Edit[] {
  const analyseCited = (some: Citation[]) =>
    [...new Set(some.flatMap(({ numbers }) => numbers))].flatMap((n) => evidence[n - 1] ?? []).map(analyseCached);
  const allCited = analyseCited(citations);
  if (allCited.length === 0) return [];

  const prose = fill(fill(text, codeSpans(text), SKIPPED), citations, CITED);
  const quotations = [...prose.matchAll(QUOTATION)]
    .filter(([quotation]) => quotation.slice(1, -1).trim().length >= MIN_QUOTATION_CHARS)
    .map(spanOf);
  // A quotation's last character stays, since it may end the sentence.
  const unquoted = fill(
    prose,
    quotations.map(({ start, end }) => ({ start, end: /[.!?。]/.test(prose[end - 2] ?? '') ? end - 2 : end - 1 })),
    SKIPPED,
  );
  const isUnsupported = createOverlapCheck(prose);

  const ends = [...unquoted.matchAll(SENTENCE)].flatMap((match) => {
    const sentence = spanOf(match);
    const own = analyseCited(citations.filter((citation) => overlaps(citation, sentence)));
    const sources = own.length > 0 ? own : allCited;
    // What a picture shows cannot be compared with words.
    if (sources.some(({ isPicture }) => isPicture)) return [];
    const isQuoted = (part: string) => sources.some(({ wording }) => wording().includes(words(part).join(' ')));
    const invented = quotations.filter((span) => {
      const inside = citations.filter((citation) => overlaps(citation, span));
      return (
        overlaps(span, sentence) &&
        !fill(text, inside, '…')
          .slice(span.start, span.end)
          .split(/…|\.\.\./)
          .every(isQuoted)
      );
    });
    const figures = unstatedFigures(
      match[0],
      sources.map(({ figures }) => figures),
    );
    const found = [...invented.map(({ end }) => end), ...figures.map(({ end }) => sentence.start + end)];
    const sourceWords = sources.map(({ vocabulary }) => vocabulary);
    // A figure that its source has is support enough for a short sentence.
    const isCitedClaim = own.length > 0 && !/\d/.test(match[0]);
    if (found.length > 0 || !isUnsupported(prose.slice(sentence.start, sentence.end), sourceWords, isCitedClaim))
      return found;
    return sentence.start + match[0].replace(ENDING, '').length;
  });
  return ends.map((at) => ({ start: at, end: at, text: MARK }));
}
