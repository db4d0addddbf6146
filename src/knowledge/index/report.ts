import type { Skipped } from '../connector.ts';
import type { TextReport } from '../types.ts';
import { NO_TEXT } from './parse.ts';
import type { Scans } from './scans.ts';
import type { StoredDocument } from './stored.ts';

/** What is missing of the indexed documents, and why. */
export function listProblems(indexed: StoredDocument[], scans: Pick<Scans, 'explainWaiting'>): Skipped[] {
  const explainWaiting = scans.explainWaiting();
  return indexed.flatMap(({ location, key, hash, passages, problem, unread, scannedPages }): Skipped[] => {
    // In a wiki or a chat, an empty page is nothing to mend: it mostly just holds other pages.
    if (problem === NO_TEXT && key !== null) return [];
    if (problem) return [{ location, cause: problem, ...(passages > 0 && { isKept: true }) }];
    const causes: string[] = JSON.parse(unread ?? '[]');
    if (scannedPages) causes.push(explainWaiting(location, hash, JSON.parse(scannedPages)));
    return causes.map((cause) => ({ location, cause, ...(passages > 0 && { isPartial: true }) }));
  });
}

/** The report of two runs over one source, the second of which added what OCR found. A document that both read counts once. */
export function addReports<Report extends TextReport>(first: TextReport, second: Report): Report {
  const changed = Math.max(first.changed, second.changed - first.added);
  return { ...second, added: first.added + second.added, changed, removed: first.removed + second.removed };
}

/** One report for CORPUS_DIR and the other sources. */
export function sumReports([corpus, ...others]: [TextReport, ...(TextReport & { name: string })[]]): TextReport {
  const all = [corpus, ...others];
  const sum = (field: 'documents' | 'passages' | 'added' | 'changed' | 'removed') =>
    all.reduce((total, one) => total + one[field], 0);
  const warnings = [corpus.warning, ...others.map(({ name, warning }) => warning && `${name}: ${warning}`)];
  return {
    documents: sum('documents'),
    passages: sum('passages'),
    added: sum('added'),
    changed: sum('changed'),
    removed: sum('removed'),
    warning: warnings.filter(Boolean).join('\n') || undefined,
    notUnicode: all.flatMap(({ notUnicode }) => notUnicode),
    skipped: all.flatMap(({ skipped }) => skipped),
  };
}
