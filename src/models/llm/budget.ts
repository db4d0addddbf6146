import { clip } from '../../text/text.ts';

/** A cautious estimate. LangChain's own count would download a tokenizer. */
export function estimateTokens(text: string): number {
  return Math.ceil(text.length / 3.5 + (text.match(/[\u0400-\uffff]/g)?.length ?? 0) * 0.6);
}

/**
 * Shortens texts until together they fit `budget` tokens. The longest paragraphs are cut first, so the sources are cut
 * before the question is, and every source keeps its number and its beginning.
 */
export function fitToBudget(texts: string[], budget: number): string[] {
  const paragraphs = texts.map((text) => text.split('\n\n'));
  const sizes = paragraphs
    .flat()
    .map((paragraph) => estimateTokens(paragraph) + 1)
    .sort((a, b) => a - b);
  let left = budget;
  const firstTooLong = sizes.findIndex((size, i) => {
    if (size * (sizes.length - i) > left) return true;
    left -= size;
    return false;
  });
  if (firstTooLong < 0) return texts;

  const cap = Math.floor(left / (sizes.length - firstTooLong)) - 2;
  function truncate(paragraph: string): string {
    let kept = paragraph;
    while (kept && estimateTokens(kept) > cap)
      kept = kept.slice(0, Math.max(0, Math.floor((kept.length * cap) / estimateTokens(kept)) - 1));
    return kept === paragraph ? kept : `${kept.replace(/[\ud800-\udbff]$/, '')}…`;
  }
  return paragraphs.map((own) => own.map(truncate).join('\n\n'));
}

/** A shortened text of fewer tokens says too little to be worth its room. */
const MIN_USEFUL_TOKENS = 40;
/** Each end of a shortened message keeps this much, which holds any ordinary question whole. */
const MIN_END_CHARS = 300;
const CUT_MARK = '… (the rest is left out)';
const GAP_MARK = '\n… (the middle is left out) …\n';

/** How many characters of a text, at its own density, make up `tokens`. */
const charsFor = (text: string, tokens: number) =>
  Math.max(0, Math.floor((text.length * tokens) / estimateTokens(text)));

/** Hands out a prompt's tokens. What is asked for first has priority. Each method returns the text as it may go in. */
export function createBudget(tokens: number) {
  let left = tokens;
  const cost = (text: string) => estimateTokens(text) + 1;
  function spend(text: string): string {
    left -= cost(text);
    return text;
  }
  const take = (text: string, maxTokens = left) => (cost(text) <= Math.min(maxTokens, left) ? spend(text) : undefined);

  return {
    left: () => Math.max(0, left),
    /** For what must go in, whether or not there is room. */
    spend,
    /** The whole text, or nothing. */
    take,

    /** Sets tokens aside for something that is not text. False if they are not there. */
    reserve(amount: number): boolean {
      if (amount > left) return false;
      left -= amount;
      return true;
    },

    /** The text or as much of its start as fits, with a mark that says so. */
    takeStart(text: string, maxTokens: number): string | undefined {
      const room = Math.min(maxTokens, left) - cost(CUT_MARK);
      return (
        take(text, maxTokens) ??
        (room < MIN_USEFUL_TOKENS ? undefined : spend(clip(text, charsFor(text, room)).replace(/…$/, '') + CUT_MARK))
      );
    },

    /** The text or, if it is long, its two ends. A question stands before or after a paste, never within it. */
    takeEnds(text: string, maxTokens: number): string {
      const half = Math.max(MIN_END_CHARS, charsFor(text, maxTokens - cost(GAP_MARK)) >> 1);
      if (cost(text) <= maxTokens || text.length <= 2 * half + GAP_MARK.length) return spend(text);
      const [start, end] = [
        text.slice(0, half).replace(/[\ud800-\udbff]$/, ''),
        text.slice(-half).replace(/^[\udc00-\udfff]/, ''),
      ];
      return spend(start + GAP_MARK + end);
    },
  };
}

export type Budget = ReturnType<typeof createBudget>;
