import { setTimeout } from 'node:timers/promises';
import { errorMessage } from '../../errors.ts';
import { type Database, startBulkWrite } from '../../infra/storage/database.ts';
import { READERS_VERSION } from '../../readers/formats.ts';
import type { DocumentRef } from '../connector.ts';
import { countTerms } from './analyse.ts';
import type { IndexMetadata } from './metadata.ts';
import type { ReadResult } from './parse.ts';
import type { PreparedDocument } from './prepare.ts';
import { readStored } from './stored.ts';

/** A transaction takes on no more work after this long or this many passages. Smaller ones would cost more in all. */
const TRANSACTION_MS = 20;
const TRANSACTION_PASSAGES = 500;
const PASSAGES_PER_STEP = 32;
const EMPTY_DOCUMENT: PreparedDocument = { title: '', language: 'english', passages: [] };

const toJsonList = (list?: unknown[]) => (list?.length ? JSON.stringify(list) : null);

/**
 * Writes one source's documents to the index in short transactions, so that neither this process nor another waits long. While a
 * document is being written its `stamp` holds a unique token. If the writer is killed, the document looks changed and is
 * indexed again; if another process replaces the token, that process has taken the document over.
 */
export function createDocuments(db: Database, metadata: IndexMetadata, source: string) {
  const selectOwner = db.prepare<[string], string>('SELECT source FROM documents WHERE location = ?').pluck();
  const updateAudience = db.prepare('UPDATE documents SET audience = ? WHERE location = ? AND source = ?');
  const updateStamp = db.prepare('UPDATE documents SET stamp = ? WHERE location = ? AND hash = ?');
  const selectStamp = db.prepare<[number], string>('SELECT stamp FROM documents WHERE id = ?').pluck();
  const upsert = db
    .prepare<[object], number>(`
      INSERT INTO documents (source, location, key, audience, stamp, title, url, date, language, problem)
      VALUES (:source, :location, :key, :audience, :stamp, :title, :url, :date, :language, :problem)
      ON CONFLICT DO UPDATE SET key = :key, audience = coalesce(:audience, audience), stamp = :stamp, hash = NULL, title = :title,
        url = :url, date = :date, language = :language, problem = :problem, passages = 0, terms = 0
      WHERE source = :source
      RETURNING id`)
    .pluck();
  const finishWrite = db.prepare(`
    UPDATE documents SET stamp = :stamp, hash = :hash, guessed = :guessed, readers = ${READERS_VERSION}, unread = :unread,
      scanned_pages = :scannedPages, retry_at = NULL WHERE id = :id`);
  const postpone = db.prepare(`
    INSERT INTO documents (source, location, key, stamp, title, date, language, problem, readers, retry_at)
    VALUES (:source, :location, :key, :stamp, '', 0, 'english', :problem, ${READERS_VERSION}, :retryAt)
    ON CONFLICT DO UPDATE SET stamp = :stamp, hash = NULL, problem = :problem, readers = ${READERS_VERSION}, retry_at = :retryAt
    WHERE source = :source`);
  const countPassages = db.prepare('UPDATE documents SET passages = passages + ?, terms = terms + ? WHERE id = ?');
  const insertPassage = db.prepare('INSERT INTO passages VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)');
  const insertTerms = db.prepare('INSERT INTO passage_terms (rowid, head, body) VALUES (?, ?, ?)');
  const deletePassages = db.prepare(
    `DELETE FROM passages WHERE id IN (SELECT id FROM passages WHERE document = ? LIMIT ${PASSAGES_PER_STEP})`,
  );
  const deleteDocument = db.prepare('DELETE FROM documents WHERE id = ?');

  /**
   * The terms of the passages that the open transaction has added. They are written at its end, because FTS5 puts what
   * it has gathered into a new segment whenever a statement on another table opens a savepoint.
   */
  let newTerms: [id: number | bigint, head: string, body: string][] = [];

  async function write(steps: Generator<void>): Promise<void> {
    const slice = db.transaction(() => {
      metadata.bumpRevision();
      newTerms = [];
      const end = performance.now() + TRANSACTION_MS;
      let isDone = false;
      while (!isDone && newTerms.length < TRANSACTION_PASSAGES && performance.now() < end)
        isDone = Boolean(steps.next().done);
      for (const row of newTerms.splice(0)) insertTerms.run(...row);
      return isDone;
    });
    // The pause lets another process take the write lock.
    do await setTimeout(1);
    while (!slice.immediate());
  }

  /** Replaces a document's passages under a new token. Returns its row id, or undefined if it is another's. */
  function* replacePassages(
    { id: location, key, audience, modified }: Omit<DocumentRef, 'version'>,
    prepared: PreparedDocument,
    error?: string,
  ) {
    const { title, url, date = modified, language, passages } = prepared;
    const stamp = `writing:${crypto.randomUUID()}`;
    const id = upsert.get({ source, location, key, audience, stamp, title, url, date, language, problem: error });
    if (id === undefined) return undefined;
    const isOurs = () => selectStamp.get(id) === stamp;
    while (isOurs() && deletePassages.run(id).changes === PASSAGES_PER_STEP) yield;
    for (let done = 0; done < passages.length && isOurs(); done += PASSAGES_PER_STEP) {
      const step = passages.slice(done, done + PASSAGES_PER_STEP);
      for (const { hash, headings, page, text, head, body, url, date } of step) {
        const added = insertPassage.run(id, hash, JSON.stringify(headings), page, text, head, body, url, date);
        newTerms.push([added.lastInsertRowid, head, body]);
      }
      countPassages.run(
        step.length,
        step.reduce((sum, { body }) => sum + countTerms(body), 0),
        id,
      );
      yield;
    }
    return isOurs() ? id : undefined;
  }

  function* saveSteps(results: ReadResult[], retryAt: number): Generator<void> {
    for (const { document, hash, prepared, error, isPassing, isNotUnicode } of results) {
      const stamp = document.version;
      if (isPassing)
        postpone.run({
          source,
          location: document.id,
          key: document.key,
          stamp,
          problem: errorMessage(error),
          retryAt,
        });
      else if (prepared || error) {
        const id = yield* replacePassages(
          document,
          prepared ?? EMPTY_DOCUMENT,
          error ? errorMessage(error) : undefined,
        );
        const [unread, scannedPages] = [prepared?.unread, prepared?.scannedPages].map(toJsonList);
        finishWrite.run({ id, stamp, hash, guessed: isNotUnicode ? 1 : 0, unread, scannedPages });
      } else updateStamp.run(stamp, document.id, hash);
    }
  }

  function* removeSteps(locations: string[]): Generator<void> {
    for (const location of locations) {
      deleteDocument.run(yield* replacePassages({ id: location, modified: 0 }, EMPTY_DOCUMENT));
      yield;
    }
  }

  return {
    ...readStored(db, metadata, source),
    /** Whether another source has a document there, as when CORPUS_DIR has a folder with a source's name. */
    isTaken: (location: string) => (selectOwner.get(location) ?? source) !== source,
    setAudiences: db.transaction((documents: DocumentRef[]) => {
      for (const { id, audience } of documents) updateAudience.run(audience, id, source);
      metadata.bumpRevision();
    }).immediate,
    /** A document whose failure may pass keeps its passages, and is tried again at `retryAt`. */
    save: (results: ReadResult[], retryAt: number) => write(saveSteps(results, retryAt)),
    startBulkWrite: () => startBulkWrite(db),
    remove: (locations: string[]) => write(removeSteps(locations)),
  };
}

export type Documents = ReturnType<typeof createDocuments>;
