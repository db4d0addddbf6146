import type { Database } from '../../infra/database.ts';
import { pacer } from '../../infra/pace.ts';
import type { Facts } from './facts.ts';
import type { Prepared, PreparedPassage } from './prepare.ts';
import type { CorpusFile } from './walk.ts';

export interface StoredDocument {
  id: number;
  location: string;
  stamp: string;
  hash: string | null;
  passages: number;
  /** Why the file could not be read. */
  problem: string | null;
}

/** Passages per transaction: few enough that neither this process nor another one waits long for it. */
const BATCH = 32;

/**
 * Writes documents to the index. A document gets its stamp and hash only with its last passage, so one whose writing
 * was cut short looks changed and is indexed again.
 */
export function createDocuments(db: Database, facts: Facts) {
  const selectAll = db.prepare<[], StoredDocument>(
    'SELECT id, location, stamp, hash, passages, problem FROM documents',
  );
  const selectId = db.prepare<[string], number>('SELECT id FROM documents WHERE location = ?').pluck();
  const selectStamp = db.prepare<[number], string>('SELECT stamp FROM documents WHERE id = ?').pluck();
  const upsert = db
    .prepare<[object], number>(`
      INSERT INTO documents (location, stamp, title, url, date, language, problem)
      VALUES (:location, :stamp, :title, :url, :date, :language, :problem)
      ON CONFLICT DO UPDATE SET stamp = :stamp, hash = NULL, title = :title, url = :url, date = :date,
        language = :language, problem = :problem, passages = 0, terms = 0
      RETURNING id`)
    .pluck();
  const seal = db.prepare('UPDATE documents SET stamp = ?, hash = ? WHERE id = ?');
  const grow = db.prepare('UPDATE documents SET passages = passages + ?, terms = terms + ? WHERE id = ?');
  const insertPassage = db.prepare('INSERT INTO passages VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)');
  const deletePassages = db.prepare(
    `DELETE FROM passages WHERE id IN (SELECT id FROM passages WHERE document = ? LIMIT ${BATCH})`,
  );
  const deleteDocument = db.prepare('DELETE FROM documents WHERE id = ?');
  const pace = pacer();

  /**
   * Empties a document, then runs `step` until it returns true, a transaction at a time. The document's stamp holds a mark
   * meanwhile; if another process replaces the mark, it has taken the document over and this one stops.
   */
  async function rewrite(begin: (mark: string) => number | undefined, step: (id: number) => boolean): Promise<void> {
    const mark = `writing:${crypto.randomUUID()}`;
    let id: number | undefined;
    let emptied = false;
    const next = db.transaction(() => {
      id ??= begin(mark);
      if (id === undefined || selectStamp.get(id) !== mark) return true;
      facts.revise();
      emptied ||= deletePassages.run(id).changes < BATCH;
      return emptied && step(id);
    });
    while (!next.immediate()) await pace();
    await pace();
  }

  function insert(id: number, passages: PreparedPassage[]): void {
    for (const { hash, headings, page, text, head, body } of passages) {
      insertPassage.run(id, hash, JSON.stringify(headings), page, text, head, body);
    }
    grow.run(
      passages.length,
      passages.reduce((sum, { body }) => sum + body.split(' ').length, 0),
      id,
    );
  }

  return {
    list: () => selectAll.all(),

    /** Records that a file was touched and its content is the same. */
    restamp: (document: StoredDocument, file: CorpusFile) => void seal.run(file.stamp, document.hash, document.id),

    save(file: CorpusFile, hash: string | null, prepared: Prepared, problem: string | null) {
      const { title, url = null, date = file.modified, language, passages } = prepared;
      let written = 0;
      return rewrite(
        (stamp) => upsert.get({ location: file.location, stamp, title, url, date, language, problem }),
        (id) => {
          insert(id, passages.slice(written, written + BATCH));
          written += BATCH;
          if (written >= passages.length) seal.run(file.stamp, hash, id);
          return written >= passages.length;
        },
      );
    },

    remove: (location: string) =>
      rewrite(
        (mark) => {
          const id = selectId.get(location);
          if (id !== undefined) seal.run(mark, null, id);
          return id;
        },
        (id) => deleteDocument.run(id).changes > 0,
      ),
  };
}

export type Documents = ReturnType<typeof createDocuments>;
