import { setTimeout } from 'node:timers/promises';
import { errorMessage } from '../../errors.ts';
import { SLICE_MS } from '../../infra/async/yielder.ts';
import type { Database } from '../../infra/storage/database.ts';
import type { DocumentRef } from '../connector.ts';
import type { IndexMetadata } from './metadata.ts';
import type { ReadResult } from './parse.ts';
import type { PreparedDocument } from './prepare.ts';

interface StoredDocument {
  location: string;
  /** The connector's version of the document, or a write token while it is being written. */
  stamp: string;
  hash: string | null;
  passages: number;
  /** Why the file could not be read. */
  problem: string | null;
  /** 1 if the file is not Unicode. */
  guessed: number;
}

const PASSAGES_PER_STEP = 16;
const EMPTY_DOCUMENT: PreparedDocument = { title: '', language: 'english', passages: [] };

/**
 * Writes documents to the index in short transactions, so that neither this process nor another waits long. While a
 * document is being written its `stamp` holds a unique token. If the writer is killed, the document looks changed and is
 * indexed again; if another process replaces the token, that process has taken the document over.
 */
export function createDocuments(db: Database, metadata: IndexMetadata) {
  const selectAll = db.prepare<[], StoredDocument>(
    'SELECT location, stamp, hash, passages, problem, guessed FROM documents',
  );
  const updateStamp = db.prepare('UPDATE documents SET stamp = ? WHERE location = ? AND hash = ?');
  const selectStamp = db.prepare<[number], string>('SELECT stamp FROM documents WHERE id = ?').pluck();
  const upsert = db
    .prepare<[object], number>(`
      INSERT INTO documents (location, stamp, title, url, date, language, problem)
      VALUES (:location, :stamp, :title, :url, :date, :language, :problem)
      ON CONFLICT DO UPDATE SET stamp = :stamp, hash = NULL, title = :title, url = :url, date = :date,
        language = :language, problem = :problem, passages = 0, terms = 0
      RETURNING id`)
    .pluck();
  const finishWrite = db.prepare('UPDATE documents SET stamp = ?, hash = ?, guessed = ? WHERE id = ?');
  const countPassage = db.prepare('UPDATE documents SET passages = passages + 1, terms = terms + ? WHERE id = ?');
  const insertPassage = db.prepare('INSERT INTO passages VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)');
  const deletePassages = db.prepare(
    `DELETE FROM passages WHERE id IN (SELECT id FROM passages WHERE document = ? LIMIT ${PASSAGES_PER_STEP})`,
  );
  const deleteDocument = db.prepare('DELETE FROM documents WHERE id = ?');

  async function write(steps: Generator<void>): Promise<void> {
    const slice = db.transaction(() => {
      metadata.bumpRevision();
      for (const end = performance.now() + SLICE_MS; performance.now() < end; ) if (steps.next().done) return true;
      return false;
    });
    // The pause lets another process take the write lock.
    do await setTimeout(1);
    while (!slice.immediate());
  }

  /** Replaces a document's passages under a new token. Returns its row id, or undefined if it was taken over. */
  function* replacePassages(
    { id: location, modified }: Pick<DocumentRef, 'id' | 'modified'>,
    prepared: PreparedDocument,
    error?: string,
  ) {
    const { title, url, date = modified, language, passages } = prepared;
    const stamp = `writing:${crypto.randomUUID()}`;
    const id = upsert.get({ location, stamp, title, url, date, language, problem: error }) as number;
    const isOurs = () => selectStamp.get(id) === stamp;
    while (isOurs() && deletePassages.run(id).changes === PASSAGES_PER_STEP) yield;
    for (let done = 0; done < passages.length && isOurs(); done += PASSAGES_PER_STEP) {
      for (const { hash, headings, page, text, head, body } of passages.slice(done, done + PASSAGES_PER_STEP)) {
        insertPassage.run(id, hash, JSON.stringify(headings), page, text, head, body);
        countPassage.run(body.split(' ').length, id);
      }
      yield;
    }
    return isOurs() ? id : undefined;
  }

  function* saveSteps(results: ReadResult[]): Generator<void> {
    for (const { document, hash, prepared, error, isNotUnicode } of results) {
      if (prepared || error) {
        const id = yield* replacePassages(
          document,
          prepared ?? EMPTY_DOCUMENT,
          error ? errorMessage(error) : undefined,
        );
        finishWrite.run(document.version, hash, isNotUnicode ? 1 : 0, id);
      } else updateStamp.run(document.version, document.id, hash);
    }
  }

  function* removeSteps(locations: string[]): Generator<void> {
    for (const location of locations) {
      deleteDocument.run(yield* replacePassages({ id: location, modified: 0 }, EMPTY_DOCUMENT));
      yield;
    }
  }

  return {
    list: () => selectAll.all(),
    save: (results: ReadResult[]) => write(saveSteps(results)),
    remove: (locations: string[]) => write(removeSteps(locations)),
  };
}

export type Documents = ReturnType<typeof createDocuments>;
