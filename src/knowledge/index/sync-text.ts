import { readFile } from 'node:fs/promises';
import { messageOf } from '../../infra/errors.ts';
import { readerFor } from '../readers/formats.ts';
import type { IndexReport, SyncOptions } from '../types.ts';
import type { Documents } from './documents.ts';
import { hashOf, type Prepared, prepare } from './prepare.ts';
import { walk } from './walk.ts';

type TextReport = Omit<IndexReport, 'embeddingModel' | 'notices'>;

const NOTHING: Prepared = { title: '', language: 'english', passages: [] };

/** Makes the stored passages match the files in the folder. */
export async function syncText(corpusDir: string, documents: Documents, options: SyncOptions): Promise<TextReport> {
  const { files, skipped } = await walk(corpusDir);
  const stored = new Map(documents.list().map((document) => [document.location, document]));
  const present = new Set(files.map((file) => file.location));
  const counts = { added: 0, changed: 0, removed: 0 };

  for (const location of stored.keys()) {
    if (present.has(location)) continue;
    await documents.remove(location);
    counts.removed++;
  }

  const touched = files.filter((file) => stored.get(file.location)?.stamp !== file.stamp);
  for (const [i, file] of touched.entries()) {
    options.signal?.throwIfAborted();
    const before = stored.get(file.location);
    let hash: string | null = null;
    let prepared: Prepared | undefined;
    let problem: string | null = null;
    try {
      const bytes = await readFile(file.path);
      hash = hashOf(bytes);
      const read = await readerFor(file.path)?.();
      if (read && hash !== before?.hash) prepared = prepare(file.location, await read(bytes));
    } catch (error) {
      problem = messageOf(error);
    }
    if (prepared || problem) await documents.save(file, hash, prepared ?? NOTHING, problem);
    else if (before) documents.restamp(before, file);
    if (prepared) counts[before ? 'changed' : 'added']++;
    options.onProgress?.({ task: 'Reading documents', done: i + 1, total: touched.length });
  }

  const now = touched.length + counts.removed > 0 ? documents.list() : [...stored.values()];
  for (const { location, problem } of now) if (problem) skipped.push({ location, cause: problem });
  return {
    documents: now.filter(({ problem }) => !problem).length,
    passages: now.reduce((sum, { passages }) => sum + passages, 0),
    ...counts,
    skipped: skipped.sort((a, b) => a.location.localeCompare(b.location)),
  };
}
