/**
 * The index of the corpus. `head` and `body` hold a passage's terms, stemmed for its document's language.
 * Vectors belong to a text's hash, so an edit or a move re-embeds only the text that changed.
 */
export const knowledgeTables = `
  CREATE TABLE documents (
    id INTEGER PRIMARY KEY,
    location TEXT NOT NULL UNIQUE,
    stamp TEXT NOT NULL,
    hash TEXT,
    title TEXT NOT NULL,
    url TEXT,
    date INTEGER NOT NULL,
    language TEXT NOT NULL,
    passages INTEGER NOT NULL DEFAULT 0,
    terms INTEGER NOT NULL DEFAULT 0,
    problem TEXT,
    guessed INTEGER NOT NULL DEFAULT 0
  );
  CREATE TABLE passages (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    document INTEGER NOT NULL REFERENCES documents,
    hash TEXT NOT NULL,
    headings TEXT NOT NULL,
    page INTEGER,
    text TEXT NOT NULL,
    head TEXT NOT NULL,
    body TEXT NOT NULL
  );
  CREATE INDEX passages_document ON passages (document, hash);
  CREATE INDEX passages_hash ON passages (hash);

  CREATE VIRTUAL TABLE passage_terms USING fts5 (head, body, content = passages, content_rowid = id, tokenize = ascii);
  CREATE VIRTUAL TABLE vocabulary USING fts5vocab (passage_terms, row);
  CREATE TRIGGER passage_added AFTER INSERT ON passages BEGIN
    INSERT INTO passage_terms (rowid, head, body) VALUES (new.id, new.head, new.body);
  END;
  CREATE TRIGGER passage_removed AFTER DELETE ON passages BEGIN
    INSERT INTO passage_terms (passage_terms, rowid, head, body) VALUES ('delete', old.id, old.head, old.body);
  END;

  CREATE TABLE vectors (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    model TEXT NOT NULL,
    hash TEXT NOT NULL,
    vector BLOB NOT NULL,
    UNIQUE (model, hash)
  );
  CREATE TABLE index_facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
`;

/**
 * Format 2. Each document records the readers' version and what they left out, and each passage may have a link and date
 * of its own. Text that OCR found is kept under the hash of its file.
 */
export const readingColumns = `
  ALTER TABLE documents ADD COLUMN readers INTEGER NOT NULL DEFAULT 1;
  ALTER TABLE documents ADD COLUMN unread TEXT;
  ALTER TABLE documents ADD COLUMN scanned_pages TEXT;
  ALTER TABLE documents ADD COLUMN retry_at INTEGER;
  ALTER TABLE passages ADD COLUMN own_url TEXT;
  ALTER TABLE passages ADD COLUMN own_date INTEGER;
  ALTER TABLE vectors ADD COLUMN unused_since INTEGER;
  CREATE INDEX vectors_unused ON vectors (unused_since) WHERE unused_since IS NOT NULL;
  CREATE TABLE recognised_pages (hash TEXT NOT NULL, page INTEGER NOT NULL, text TEXT NOT NULL, PRIMARY KEY (hash, page));
`;

/** Format 3. A document belongs to a source, which is empty for CORPUS_DIR, and may have a service's id and an audience. */
export const sourceColumns = `
  ALTER TABLE documents ADD COLUMN source TEXT NOT NULL DEFAULT '';
  ALTER TABLE documents ADD COLUMN key TEXT;
  ALTER TABLE documents ADD COLUMN audience TEXT;
  CREATE INDEX documents_source ON documents (source, audience);
  CREATE INDEX documents_scanned ON documents (source) WHERE scanned_pages IS NOT NULL;
  CREATE INDEX documents_location ON documents (source, location, passages);
  -- The writer adds a transaction's terms together, which is much faster.
  DROP TRIGGER passage_added;
  INSERT INTO passage_terms (passage_terms, rank) VALUES ('automerge', 8);
  -- Marks a vector that may now be unused. The next sync of vectors checks, and replaces the 0 with the time.
  CREATE TRIGGER vector_released AFTER DELETE ON passages BEGIN
    UPDATE vectors SET unused_since = 0 WHERE model = (SELECT model FROM vectors ORDER BY id DESC LIMIT 1) AND hash = old.hash;
  END;
`;
