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
