import { systemClock } from '../../src/infra/clock.ts';
import { openDatabase } from '../../src/infra/storage/database.ts';
import { createIndexMetadata } from '../../src/knowledge/index/metadata.ts';
import { localVectorStore } from '../../src/knowledge/vectors/local-store.ts';
import { dot } from '../../src/models/embeddings/embedder.ts';
import { loadModel2vec } from '../../src/models/embeddings/model2vec.ts';
import { dataPath, folder, jsonLines, mean, report } from '../support.ts';
import { judgedQueries, ndcgAt10 } from './retrieval.ts';

export async function run() {
  const model = await loadModel2vec(dataPath('model'));
  const documents = jsonLines('retrieval/scifact/corpus.jsonl');
  const vectors = await model.embedDocuments(documents.map(({ title, text }) => `${title} ${text}`));
  const entries = documents.map(({ _id }, i) => [`${_id}.md`, vectors[i]]);

  const dataDir = folder();
  const db = openDatabase(dataDir);
  // A search returns only the vectors that a passage uses.
  db.exec("INSERT INTO documents (id, location, stamp, title, date, language) VALUES (1, '', '', '', 0, 'english')");
  const insert = db.prepare(
    "INSERT INTO passages (document, hash, headings, text, head, body) VALUES (1, ?, '[]', '', '', '')",
  );
  for (const [name] of entries) insert.run(name);
  const open = () =>
    localVectorStore({ db, metadata: createIndexMetadata(db), clock: systemClock, dataDir }, model.name);
  await open().add(entries);
  await open().prune();
  // A second store, so that the graph measured is one that was saved and loaded.
  const store = open();
  await store.prune();

  const [recalls, scores] = [[], []];
  for (const { text, relevant } of judgedQueries('scifact')) {
    const query = await model.embedQuery(text);
    const exact = entries
      .map(([location, vector]) => ({ location, score: dot(query, vector) }))
      .sort((a, b) => b.score - a.score)
      .slice(0, 10);
    const found = await store.nearest(query, 10, new Set());
    recalls.push(mean(exact.map(({ location }) => found.includes(location))));
    scores.push(ndcgAt10(exact, relevant));
  }
  report('scifact nDCG@10, vectors alone (a correct loader scores 0.460)', mean(scores).toFixed(3));
  report('HNSW recall@10 against an exact scan', mean(recalls).toFixed(3));
}
