import { createYielder } from '../../infra/async/yielder.ts';
import type { TaskOptions } from '../../infra/progress.ts';
import type { Database } from '../../infra/storage/database.ts';
import { type Embedder, MAX_BATCH_TEXTS } from '../../models/embeddings/embedder.ts';
import { embeddingText } from '../index/prepare.ts';
import type { VectorStore } from './store.ts';

const PAGE_ROWS = 1024;

/** Embeds the passages that lie above the store's mark, so that its cost follows what is new and not the corpus. */
export function createPassageEmbedder(db: Database, store: VectorStore, embed: Embedder['embedDocuments']) {
  const selectLastId = db.prepare<[], number | null>('SELECT max(id) FROM passages').pluck();
  const selectPage = db.prepare<[number, number], { id: number; hash: string }>(
    `SELECT id, hash FROM passages WHERE id > ? AND id <= ? ORDER BY id LIMIT ${PAGE_ROWS}`,
  );
  // A document that is being replaced counts no passages, and its new title does not go with its old text.
  const selectText = db.prepare<[string], { location: string; title: string; headings: string; text: string }>(`
    SELECT location, title, headings, text FROM passages JOIN documents ON documents.id = document
    WHERE passages.hash = ? AND documents.passages > 0`);
  const selectAny = db.prepare('SELECT 1 FROM passages WHERE hash = ?');
  const yieldIfDue = createYielder();

  /** The mark stays below a passage that got no vector, so that it is tried again. This process goes on from here. */
  let triedThrough = 0;
  /** A notice for each text that the model refused, by hash. */
  const refusals = new Map<string, string>();

  /** Resolves with whether the model gave a vector for every text. */
  async function embedBatch(hashes: string[], signal?: AbortSignal): Promise<boolean> {
    const batch = hashes.flatMap((hash) => {
      const row = selectText.get(hash);
      if (!row) return [];
      const text = embeddingText(row.title, { text: row.text, headings: JSON.parse(row.headings) });
      return { hash, location: row.location, text };
    });
    const reasons = new Map<number, string>();
    const vectors = await embed(
      batch.map(({ text }) => text),
      { signal, onRefused: (i, { message }) => reasons.set(i, message) },
    );
    await store.add(batch.flatMap(({ hash }, i) => (vectors[i] ? [[hash, vectors[i]]] : [])));
    for (const [i, { hash, location }] of batch.entries()) {
      const outcome = vectors[i] ? 'is embedded by its beginning alone' : 'is searched by keyword alone';
      if (reasons.has(i)) refusals.set(hash, `A passage of ${location} ${outcome}: ${reasons.get(i)}`);
    }
    return vectors.every(Boolean);
  }

  return {
    notices: () => [...new Set(refusals.values())],

    /** Makes the next run try the refused texts again. */
    forgetRefusals(): void {
      triedThrough = 0;
      refusals.clear();
    },

    async run({ signal, onProgress }: TaskOptions): Promise<void> {
      for (const hash of refusals.keys()) if (!selectAny.get(hash)) refusals.delete(hash);
      // The mark is read again for each page, because another process may move it.
      const position = () => Math.max(triedThrough, store.embeddedThrough());
      const last = selectLastId.get() ?? 0;
      let start: number | undefined;
      for (let from = position(); from < last; from = position()) {
        signal?.throwIfAborted();
        const isPastRefusal = from > store.embeddedThrough();
        const page = selectPage.all(from, last);
        const to = page.length < PAGE_ROWS ? last : (page.at(-1)?.id as number);
        const missing = await store.missing([...new Set(page.map(({ hash }) => hash))]);
        let isComplete = true;
        for (let done = 0; done < missing.length; done += MAX_BATCH_TEXTS) {
          signal?.throwIfAborted();
          if (!(await embedBatch(missing.slice(done, done + MAX_BATCH_TEXTS), signal))) isComplete = false;
          start ??= from;
          const reached = from + Math.ceil((to - from) * Math.min(1, (done + MAX_BATCH_TEXTS) / missing.length));
          onProgress?.({ task: 'Embedding passages', done: reached - start, total: last - start });
          await yieldIfDue();
        }
        if (isComplete && !isPastRefusal) store.advance(from, to);
        else triedThrough = to;
        await yieldIfDue();
      }
    },
  };
}
