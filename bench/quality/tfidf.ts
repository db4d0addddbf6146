import { contentWords, stem } from '../../src/text/language.ts';

const tally = (terms) => terms.reduce((counts, term) => counts.set(term, (counts.get(term) ?? 0) + 1), new Map());

/** Unit TF-IDF vectors of Snowball stems, without English stop words and with smoothed IDF. */
function vectorise(texts) {
  const counts = texts.map((text) => tally(contentWords(text, 'english').map((word) => stem(word, 'english'))));
  const holders = tally(counts.flatMap((count) => [...count.keys()]));
  const idf = (term) => 1 + Math.log((1 + texts.length) / (1 + holders.get(term)));
  return counts.map((count) => {
    const weights = [...count].map(([term, uses]) => [term, uses * idf(term)]);
    const length = Math.hypot(...weights.map(([, weight]) => weight));
    return new Map(weights.map(([term, weight]) => [term, weight / length]));
  });
}

/** The baseline for stories: exact average linkage on cosine distance, up to `distance`. Returns groups of indexes. */
export function tfidfGroups(texts, distance) {
  const vectors = vectorise(texts);
  const similarity = vectors.map((a) => {
    const weights = [...a];
    return Float64Array.from(vectors, (b) => weights.reduce((sum, [term, x]) => sum + x * (b.get(term) ?? 0), 0));
  });
  const groups = texts.map((_, i) => [i]);
  const open = new Set(groups.keys());
  // A chain of nearest neighbours ends in a mutual pair, which average linkage would merge sooner or later.
  const chain = [];
  while (open.size > 0) {
    if (chain.length === 0) chain.push(open.values().next().value);
    const [a, previous] = [chain.at(-1), chain.at(-2)];
    let b = previous;
    for (const c of open) if (c !== a && (b === undefined || similarity[a][c] > similarity[a][b])) b = c;
    if (b === undefined || similarity[a][b] <= 1 - distance) open.delete(chain.pop());
    else if (b !== previous) chain.push(b);
    else {
      const [m, n] = [groups[a].length, groups[b].length];
      for (const c of open) {
        similarity[a][c] = (m * similarity[a][c] + n * similarity[b][c]) / (m + n);
        similarity[c][a] = similarity[a][c];
      }
      groups[a].push(...groups[b].splice(0));
      open.delete(b);
      chain.length -= 2;
    }
  }
  return groups.filter((group) => group.length > 0);
}
