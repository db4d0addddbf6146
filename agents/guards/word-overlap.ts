import { contentWords, detectLanguage, isStopWord, type Language, stem } from '../../src/text/language.ts';
import { bigrams, words } from '../../src/text/words.ts';

// These three were tuned on the tuning half of the `guards` suite.
const MIN_CONTENT_WORDS = 6;
const MIN_OVERLAP_SHARE = 0.3;
/** Only this much of a stem is compared, so that "approve" matches "approval" and "approver". */
const STEM_CHARS = 5;

/** Running text has a greater share of stop words than this, in the languages that have a list of them. */
const MIN_STOP_WORD_SHARE = 0.15;

/** Tested in order, because Japanese has Han characters too. */
const SCRIPTS = [/[\p{sc=Hiragana}\p{sc=Katakana}]/u, /\p{sc=Hangul}/u, /\p{sc=Thai}/u, /\p{sc=Han}/u];

/** Sentences that claim nothing, and so cannot be expected to share the sources' words. */
const NO_CLAIM = [
  // A heading, a lead-in or a question.
  /^\s*#|^\s*\*\*[^*]+\*\*\s*$|[:：?？][\s*_]*$/,
  // An offer of help.
  /^\s*(?:let me know|feel free|if you (?:have|need) (?:any )?(?:further|more|other|questions))/i,
  // What the sources lack.
  /\b(?:I|documents?|sources?|text|passages?)(?: \w+)? (?:do(?:es)?|did|could|can) ?(?:not|n['’]t|['’]t)\b/i,
  /\bno (?:\w+ )?(?:information|mention)\b|\bnot (?:mentioned|covered|specified|stated) in\b|\bkeine (?:Angaben|Informationen)/i,
];

/** A language or, for those written without spaces, a script. Undefined when detection fails. */
type Recognised = Language | RegExp | undefined;

function recognise(text: string): Recognised {
  const sample = words(text).filter((word) => /\p{L}/u.test(word));
  const isCommon = (test: (word: string) => boolean) =>
    sample.filter(test).length > sample.length * MIN_STOP_WORD_SHARE;
  const script = SCRIPTS.find((pattern) => pattern.test(text) && isCommon((word) => pattern.test(word)));
  if (script) return script;
  const language = detectLanguage(sample);
  return isCommon((word) => word.length > 1 && isStopWord(word, language)) ? language : undefined;
}

function extractStems(text: string, recognised: Recognised): Set<string> {
  const language = typeof recognised === 'string' ? recognised : undefined;
  const content = contentWords(text, language).filter((word) => /\p{L}/u.test(word));
  return new Set(content.flatMap((word) => bigrams(stem(word, language))).map((word) => word.slice(0, STEM_CHARS)));
}

export function collectSourceWords(source: string) {
  const language = recognise(source);
  return { language, stems: extractStems(source, language) };
}

export type SourceWords = ReturnType<typeof collectSourceWords>;

/**
 * Returns a test of whether one of an answer's sentences shares too few words with its sources to rest on them. A
 * translation shares none, so a sentence passes unless it is known to be in the language of its sources.
 */
export function createOverlapCheck(
  answer: string,
): (sentence: string, sources: SourceWords[], isCitedClaim: boolean) => boolean {
  const language = recognise(answer);
  return (sentence, sources, isCitedClaim) => {
    const known = [recognise(sentence), ...sources.map((source) => source.language)];
    const isSameLanguage = known.slice(1).some(Boolean) && known.every((other) => !other || other === language);
    if (!isSameLanguage || NO_CLAIM.some((form) => form.test(sentence))) return false;
    const own = [...extractStems(sentence, language)];
    const shared = own.filter((word) => sources.some(({ stems }) => stems.has(word)));
    // A short sentence says too little to be judged by a share, but one that cites a source must have a word of it.
    if (isCitedClaim && own.length > 1 && shared.length === 0) return true;
    return own.length >= MIN_CONTENT_WORDS && shared.length < own.length * MIN_OVERLAP_SHARE;
  };
}
