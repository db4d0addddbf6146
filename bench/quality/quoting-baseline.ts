import { sentences } from '../../src/text/sentences.ts';
import { createBm25, termsOf } from './bm25.ts';

/**
 * The baseline for answers without a model: BM25 finds a paragraph, and its sentences with most of the question's words are
 * quoted, up to `maxChars`. Returns a function that gives the quotation, and the share of the question that the paragraph holds.
 */
export function createQuotingBaseline(files) {
  const paragraphs = Object.values(files).flatMap((text) => text.split('\n\n').filter((one) => !one.startsWith('#')));
  const search = createBm25({ ...paragraphs });
  return (question, maxChars) => {
    const wanted = new Set(termsOf(question));
    const share = (text) => new Set(termsOf(text).filter((term) => wanted.has(term))).size / (wanted.size || 1);
    const paragraph = paragraphs[search(question)[0]?.location] ?? '';
    const best = sentences(paragraph).toSorted((a, b) => share(b) - share(a));
    return { text: best.join(' ').slice(0, maxChars), share: share(paragraph) };
  };
}
