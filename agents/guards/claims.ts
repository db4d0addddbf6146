import { applyEdits, codeSpans, type Edit, overlaps, type Span, spanOf } from '../../src/text/markdown.ts';
import { words } from '../../src/text/words.ts';
import type { EvidenceItem } from '../retrieval/evidence.ts';
import type { Citation } from './citations.ts';
import { knownFigures, unstatedFigures } from './figures.ts';
import { collectSourceWords, createOverlapCheck } from './word-overlap.ts';

const MARK = ' (unverified)';

/** Fill the spans that a pattern must pass over. Each keeps its length, so that offsets still hold for the real text. */
const [CITED, SKIPPED] = ['\ue000', '\ue001'];
const fill = (text: string, spans: Span[], filler: string) =>
  applyEdits(
    text,
    spans.map((span) => ({ ...span, text: filler.repeat(span.end - span.start) })),
  );

/** A sentence with the citations that follow it. Japanese and Chinese put no space after theirs, and "5. März 2027" is not the end of one. */
const SENTENCE = /[^\n]+?(?:(?!(?<=\b\d\d?)\. \S+ \d{4})[.!?][”"*_\ue000]*(?=\s|$)|[。！？][」』）\ue000]*|$)/gm;
const ENDING = /[\s.!?:;。！？*_\ue000]*$/;

/** Pairs of quotation marks. A straight one opens only before a word, so inches are none. */
const QUOTATION = /(?<![\p{L}\d])"(?=\S)[^"\n]*"|„[^“”\n]*[“”]|“[^”\n]*”|«[^»\n]*»|»[^«\n]*«/gu;
/** Anything shorter is the name of a button or the like. */
const MIN_QUOTATION_CHARS = 8;

function analyse({ title, section = '', page, date, text }: EvidenceItem) {
  const source = `${title}\n${section}\n${page ?? ''}\n${text}`;
  return {
    figures: knownFigures(source, date),
    wording: words(source).join(' '),
    vocabulary: collectSourceWords(source),
  };
}

/** An answer is checked again as each sentence streams in, and its sources stay the same. */
const analysed = new WeakMap<EvidenceItem, ReturnType<typeof analyse>>();

function analysisOf(item: EvidenceItem) {
  const analysis = analysed.get(item) ?? analyse(item);
  analysed.set(item, analysis);
  return analysis;
}

/**
 * Edits that mark each figure and quotation which its sentence's sources do not contain, and each other sentence that
 * shares too few words with them. A sentence without citations is held against all that are cited.
 */
export function unverifiedMarks(text: string, citations: Citation[], evidence: readonly EvidenceItem[]): Edit[] {
  const sourcesOf = (some: Citation[]) =>
    [...new Set(some.flatMap(({ numbers }) => numbers))].flatMap((n) => evidence[n - 1] ?? []).map(analysisOf);
  const allCited = sourcesOf(citations);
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
    const own = sourcesOf(citations.filter((citation) => overlaps(citation, sentence)));
    const sources = own.length > 0 ? own : allCited;
    const isQuoted = (part: string) => sources.some(({ wording }) => wording.includes(words(part).join(' ')));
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
    if (
      found.length > 0 ||
      !isUnsupported(
        prose.slice(sentence.start, sentence.end),
        sources.map(({ vocabulary }) => vocabulary),
      )
    )
      return found;
    return sentence.start + match[0].replace(ENDING, '').length;
  });
  return ends.map((at) => ({ start: at, end: at, text: MARK }));
}
