import { LRUCache } from 'lru-cache';
import type { Database } from '../../infra/storage/database.ts';
import type { Language } from '../../text/language.ts';

/** Corpus statistics for ranking and spelling correction. Valid for one revision of the index. */
export interface Vocabulary {
  passages: number;
  meanLength: number;
  languages: Language[];
  /** The number of passages that hold a term. */
  frequency(term: string): number;
  /** The terms that start with `prefix`, commonest first. */
  startingWith(prefix: string): string[];
}

const MAX_CACHED_TERMS = 20_000;

export function readVocabulary(db: Database): Vocabulary {
  const totals = db
    .prepare<[], { language: Language; passages: number; terms: number }>(
      'SELECT language, SUM(passages) AS passages, SUM(terms) AS terms FROM documents WHERE passages > 0 GROUP BY language',
    )
    .all();
  const selectFrequency = db.prepare<[string], number>('SELECT doc FROM vocabulary WHERE term = ?').pluck();
  const selectRange = db
    .prepare<[string, string], string>(
      'SELECT term FROM vocabulary WHERE term >= ? AND term < ? ORDER BY doc DESC LIMIT 3000',
    )
    .pluck();
  const sum = (column: 'passages' | 'terms') => totals.reduce((total, row) => total + row[column], 0);
  const frequencies = new LRUCache({
    max: MAX_CACHED_TERMS,
    memoMethod: (term: string) => selectFrequency.get(term) ?? 0,
  });
  return {
    passages: sum('passages'),
    meanLength: sum('terms') / sum('passages') || 1,
    languages: totals.map(({ language }) => language),
    startingWith: (prefix) => selectRange.all(prefix, `${prefix}\u{10ffff}`),
    frequency: (term) => frequencies.memo(term),
  };
}
