import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createSegmentReader } from '../../../src/knowledge/search/segments.ts';

const TERMS = ['a', 'ab', 'abc', 'abd', 'b', 'ba', 'zürich', '年假', '年', 'x'.repeat(64), `${'x'.repeat(63)}y`, '42'];
const ABSENT = ['0', 'aa', 'abcd', 'c', 'x', 'z', '假'];

const text = fc
  .array(fc.tuple(fc.constantFrom(...TERMS), fc.constantFrom(1, 1, 1, 2, 140)), { maxLength: 5 })
  .map((runs) => runs.map(([term, times]) => `${term} `.repeat(times)).join(''));
const passage = fc.tuple(fc.constantFrom(1, 1, 200, 3e9), text, text);
const change = fc.oneof(
  { weight: 6, arbitrary: fc.record({ add: fc.array(passage, { minLength: 1, maxLength: 40 }) }) },
  { weight: 2, arbitrary: fc.record({ removeEvery: fc.integer({ min: 1, max: 5 }) }) },
  // A merge of a few pages stops half way, and leaves segments whose first pages are gone.
  { weight: 3, arbitrary: fc.record({ mergePages: fc.constantFrom(-1, -3, -8, 2, -1000) }) },
);

function smallIndex(pageBytes) {
  const db = new Sqlite(':memory:');
  db.exec(`CREATE VIRTUAL TABLE passage_terms USING fts5 (head, body, tokenize = ascii);
    CREATE VIRTUAL TABLE occurrences USING fts5vocab (passage_terms, instance);
    INSERT INTO passage_terms (passage_terms, rank) VALUES ('pgsz', ${pageBytes})`);
  let lastId = 0;
  const apply = db.transaction(({ add = [], removeEvery, mergePages }) => {
    for (const [gap, head, body] of add) {
      lastId += gap;
      db.prepare('INSERT INTO passage_terms (rowid, head, body) VALUES (?, ?, ?)').run(BigInt(lastId), head, body);
    }
    if (removeEvery) db.exec(`DELETE FROM passage_terms WHERE rowid % ${removeEvery} = 0`);
    if (mergePages) db.exec(`INSERT INTO passage_terms (passage_terms, rank) VALUES ('merge', ${mergePages})`);
  });
  return { db, apply };
}

it('reads the postings that FTS5 itself reports, through insertions, deletions and unfinished merges', () => {
  fc.assert(
    fc.property(fc.constantFrom(32, 64, 200, 4050), fc.array(change, { maxLength: 12 }), (pageBytes, changes) => {
      const { db, apply } = smallIndex(pageBytes);
      const visitTerm = createSegmentReader(db);
      const selectExpected = db
        .prepare("SELECT doc, sum(col = 'head'), sum(col = 'body') FROM occurrences WHERE term = ? GROUP BY doc")
        .raw();
      for (const one of [{}, ...changes]) {
        apply(one);
        const live = new Set(db.prepare('SELECT rowid FROM passage_terms').pluck().all());
        for (const term of [...TERMS, ...ABSENT]) {
          const found = [];
          visitTerm(term, (...posting) => live.has(posting[0]) && found.push(posting));
          expect(found.sort(([a], [b]) => a - b).join(' ')).toBe(selectExpected.all(term).join(' '));
        }
      }
      db.close();
    }),
    { seed: 7, numRuns: 60 },
  );
});
