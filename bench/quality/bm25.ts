import { contentStems } from '../../src/text/language.ts';

const [K1, B] = [1.2, 0.75];

export const termsOf = contentStems;

/** The baseline: stemmed BM25 over whole files (path to content). Returns a search that gives the best ten, with their scores. */
export function createBm25(files) {
  const postings = new Map();
  const documents = Object.entries(files).map(([location, text]) => {
    const terms = termsOf(text);
    const document = { location, length: terms.length };
    for (const term of terms) {
      const counts = postings.get(term) ?? new Map();
      postings.set(term, counts.set(document, (counts.get(document) ?? 0) + 1));
    }
    return document;
  });
  const meanLength = documents.reduce((sum, { length }) => sum + length, 0) / documents.length;

  return (query) => {
    const scores = new Map();
    for (const term of termsOf(query)) {
      const counts = postings.get(term) ?? new Map();
      const idf = Math.log(1 + (documents.length - counts.size + 0.5) / (counts.size + 0.5));
      for (const [document, count] of counts) {
        const damping = K1 * (1 - B + (B * document.length) / meanLength);
        scores.set(document, (scores.get(document) ?? 0) + (idf * count) / (count + damping));
      }
    }
    return [...scores]
      .sort((a, b) => b[1] - a[1])
      .slice(0, 10)
      .map(([{ location }, score]) => ({ location, score }));
  };
}
