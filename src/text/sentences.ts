const segmenter = new Intl.Segmenter(undefined, { granularity: 'sentence' });

/** Intl.Segmenter wrongly ends a sentence after an initial, a title or a German ordinal. */
const FALSE_END = /(?:^|[\s(.])(?:\p{Lu}|\d{1,2}|Mrs?|Ms|Dr|Prof|St|No|Nr|Fig|vs|e\.g|i\.e|ca|bzw|z\. ?B)\.\s*$/u;

/** The sentences of one paragraph. */
export function sentences(paragraph: string): string[] {
  const found: string[] = [];
  let open = '';
  for (const { segment } of segmenter.segment(paragraph)) {
    open += segment;
    if (FALSE_END.test(open.slice(-12))) continue;
    found.push(open.trim());
    open = '';
  }
  return [...found, open.trim()].filter(Boolean);
}
