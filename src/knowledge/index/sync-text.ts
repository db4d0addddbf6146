import { join } from 'node:path';
import { walk } from '../../connectors/folder/walk.ts';
import { NewsdeskError } from '../../errors.ts';
import { inWorker } from '../../infra/async/in-worker.ts';
import { MINUTE } from '../../infra/clock.ts';
import { kindOf } from '../../infra/config/fields.ts';
import { pack } from '../../infra/pack.ts';
import { isBinaryFormat } from '../../readers/formats.ts';
import type { SyncOptions, TextReport } from '../types.ts';
import type { Documents } from './documents.ts';
import { type ReadRequest, type ReadResult, readDocuments } from './read-file.ts';

/** This much text is read faster than a thread starts. */
const SMALL_BYTES = 16_000;
const GROUP_BYTES = 200_000;

const readAside = inWorker<ReadRequest[], ReadResult[]>('knowledge/index/read-file', 'readDocuments', 2 * MINUTE);

/** A packed file may hold any amount, whatever its size. */
const weightOf = (requests: ReadRequest[]) =>
  requests.reduce((sum, { file }) => sum + (isBinaryFormat(file.path) ? GROUP_BYTES : file.size + 500), 0);

async function read(group: ReadRequest[], signal?: AbortSignal): Promise<ReadResult[]> {
  try {
    return await readAside(group, signal);
  } catch (error) {
    if (!(error instanceof NewsdeskError)) throw error;
    if (group.length === 1) return group.map(({ file }) => ({ file, problem: error.message }));
    // One of them took too long or too much memory.
    return (await Promise.all(group.map((request) => read([request], signal)))).flat();
  }
}

/** Makes the stored passages match the files in the folder. */
export async function syncText(
  corpusDir: string,
  documents: Documents,
  restricted: string[],
  { signal, onProgress }: SyncOptions,
): Promise<TextReport> {
  const { files: listed, skipped } = await walk(corpusDir);
  const stored = new Map(documents.list().map((document) => [document.location, document]));
  // A restricted folder that was renamed would turn up as new documents that everybody may see.
  const lost = restricted.find((folder) => !kindOf(join(corpusDir, folder)));
  const files = listed.filter(({ location }) => !lost || stored.has(location));
  if (lost)
    skipped.push({
      location: 'all new files',
      cause: `the restricted folder "${lost}" is gone; update RESTRICTED_FOLDERS and restart`,
    });
  const present = new Set(files.map((file) => file.location));
  const gone = [...stored.keys()].filter((location) => !present.has(location));
  if (gone.length > 0) await documents.remove(gone);
  const counts = { added: 0, changed: 0, removed: gone.length };

  const touched = files
    .filter((file) => stored.get(file.location)?.stamp !== file.stamp)
    .map((file) => ({ file, knownHash: stored.get(file.location)?.hash }));
  const readGroup = weightOf(touched) <= SMALL_BYTES ? readDocuments : read;
  let previous: ReadResult[] = [];
  let done = 0;
  // Each group is read while the one before it is written.
  for (const group of [...pack(touched, (group) => weightOf(group) <= GROUP_BYTES), []]) {
    signal?.throwIfAborted();
    const [readings] = await Promise.all([
      group.length > 0 ? readGroup(group, signal) : [],
      previous.length > 0 && documents.save(previous),
    ]);
    for (const { file, prepared } of readings) if (prepared) counts[stored.has(file.location) ? 'changed' : 'added']++;
    done += previous.length;
    if (touched.length > 0) onProgress?.({ task: 'Reading documents', done, total: touched.length });
    previous = readings;
  }

  const now = touched.length + counts.removed > 0 ? documents.list() : [...stored.values()];
  for (const { location, problem } of now) if (problem) skipped.push({ location, cause: problem });
  return {
    documents: now.filter(({ problem }) => !problem).length,
    passages: now.reduce((sum, { passages }) => sum + passages, 0),
    ...counts,
    notUnicode: now.filter(({ guessed }) => guessed).map(({ location }) => location),
    skipped: skipped.sort((a, b) => a.location.localeCompare(b.location)),
  };
}
