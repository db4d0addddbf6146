import { folder, indexed, jsonLines, mean, readData, report } from '../support.ts';
import { createBm25 } from './bm25.ts';

/** A BEIR corpus as Markdown files, by path. */
export const corpusFiles = (set) =>
  Object.fromEntries(
    jsonLines(`retrieval/${set}/corpus.jsonl`).map(({ _id, title, text }) => [`${_id}.md`, `# ${title}\n\n${text}`]),
  );

export function judgedQueries(set, split = '') {
  const rows = readData(`retrieval/${set}/qrels${split}.tsv`)
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split('\t'));
  return jsonLines(`retrieval/${set}/queries${split}.jsonl`)
    .map(({ _id, text }) => ({
      text,
      relevant: new Set(rows.filter((row) => row[0] === _id && row[2] > 0).map((row) => `${row[1]}.md`)),
    }))
    .filter(({ relevant }) => relevant.size > 0);
}

/** With binary relevance. A document counts at the rank of its best passage. */
export function ndcgAt10(hits, relevant) {
  const gain = (flags) => flags.slice(0, 10).reduce((sum, flag, i) => sum + flag / Math.log2(i + 2), 0);
  const documents = [...new Set(hits.map(({ location }) => location))];
  return gain(documents.map((location) => relevant.has(location))) / gain([...relevant].map(() => 1));
}

export async function run() {
  for (const set of ['scifact', 'cranfield']) {
    const files = corpusFiles(set);
    const corpus = folder(files);
    const bm25 = createBm25(files);
    const baseline = judgedQueries(set).map(({ text, relevant }) => ndcgAt10(bm25(text), relevant));
    report(`${set} nDCG@10, BM25`, mean(baseline).toFixed(3));
    for (const [label, env] of [['keywords and vectors'], ['keywords alone', { EMBEDDING_MODEL: 'none' }]]) {
      const { knowledge } = await indexed(corpus, env);
      const scores = [];
      for (const { text, relevant } of judgedQueries(set))
        scores.push(ndcgAt10(await knowledge.search(text, { limit: 30 }), relevant));
      report(`${set} nDCG@10, ${label}`, mean(scores).toFixed(3));
    }
  }
}
