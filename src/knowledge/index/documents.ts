import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../../errors.ts';
import { SLICE_MS } from '../../infra/async/yielder.ts';
import type { Database } from '../../infra/storage/database.ts';
import type { DocumentRef } from '../connector.ts';
import type { IndexMetadata } from './metadata.ts';
import type { ReadResult } from './parse.ts';
import type { Prepared } from './prepare.ts';

interface StoredDocument {
  location: string;
  stamp: string;
  hash: string | null;
  passages: number;
  /** Why the file could not be read. */
  problem: string | null;
  /** 1 if the file is not Unicode. */
  guessed: number;
}

/** Passages written or removed in one step. */
const STEP = 16;

const NOTHING: Prepared = { title: '', language: 'english', passages: [] };

/**
 * Writes documents to the index in short transactions, so that neither this process nor another waits long. While a
 * document is being written its stamp holds a mark. If the writer is killed, the document looks changed and is indexed
 * again; if another process replaces the mark, it has taken the document over.
 */
export function createDocuments(db: Database, metadata: IndexMetadata) {
  const selectAll = db.prepare<[], StoredDocument>(
    'SELECT location, stamp, hash, passages, problem, guessed FROM documents',
  );
  const restamp = db.prepare('UPDATE documents SET stamp = ? WHERE location = ? AND hash = ?');
  const selectStamp = db.prepare<[number], string>('SELECT stamp FROM documents WHERE id = ?').pluck();
  const upsert = db
    .prepare<[object], number>(`
      INSERT INTO documents (location, stamp, title, url, date, language, problem)
      VALUES (:location, :stamp, :title, :url, :date, :language, :problem)
      ON CONFLICT DO UPDATE SET stamp = :stamp, hash = NULL, title = :title, url = :url, date = :date,
        language = :language, problem = :problem, passages = 0, terms = 0
      RETURNING id`)
    .pluck();
  const seal = db.prepare('UPDATE documents SET stamp = ?, hash = ?, guessed = ? WHERE id = ?');
  const grow = db.prepare('UPDATE documents SET passages = passages + 1, terms = terms + ? WHERE id = ?');
  const insertPassage = db.prepare('INSERT INTO passages VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)');
  const deletePassages = db.prepare(
    `DELETE FROM passages WHERE id IN (SELECT id FROM passages WHERE document = ? LIMIT ${STEP})`,
  );
  const deleteDocument = db.prepare('DELETE FROM documents WHERE id = ?');

  async function write(steps: Generator<void>): Promise<void> {
    const slice = db.transaction(() => {
      metadata.revise();
      for (const end = performance.now() + SLICE_MS; performance.now() < end; ) if (steps.next().done) return true;
      return false;
    });
    // The pause lets another process's write in.
    do await setTimeout(1);
    while (!slice.immediate());
  }

  /** Marks a document and empties it, inserts `passages`, and returns its id unless it was taken over. */
  function* refill(
    { id: location, modified }: Pick<DocumentRef, 'id' | 'modified'>,
    prepared: Prepared,
    problem?: string,
  ) {
    const { title, url, date = modified, language, passages } = prepared;
    const stamp = `writing:${crypto.randomUUID()}`;
    const id = upsert.get({ location, stamp, title, url, date, language, problem }) as number;
    const isOurs = () => selectStamp.get(id) === stamp;
    while (isOurs() && deletePassages.run(id).changes === STEP) yield;
    for (let done = 0; done < passages.length && isOurs(); done += STEP) {
      for (const { hash, headings, page, text, head, body } of passages.slice(done, done + STEP)) {
        insertPassage.run(id, hash, JSON.stringify(headings), page, text, head, body);
        grow.run(body.split(' ').length, id);
      }
      yield;
    }
    return isOurs() ? id : undefined;
  }

  function* saving(readings: ReadResult[]): Generator<void> {
    for (const { document, hash, prepared, error, isNotUnicode } of readings) {
      if (prepared || error)
        seal.run(
          document.version,
          hash,
          isNotUnicode ? 1 : 0,
          yield* refill(document, prepared ?? NOTHING, error ? messageOf(error) : undefined),
        );
      else restamp.run(document.version, document.id, hash);
    }
  }

  function* removing(locations: string[]): Generator<void> {
    for (const location of locations) {
      deleteDocument.run(yield* refill({ id: location, modified: 0 }, NOTHING));
      yield;
    }
  }

  return {
    list: () => selectAll.all(),
    save: (readings: ReadResult[]) => write(saving(readings)),
    remove: (locations: string[]) => write(removing(locations)),
  };
}

export type Documents = ReturnType<typeof createDocuments>;
