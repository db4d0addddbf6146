import { NewsdeskError } from '../../errors.ts';
import { inWorker } from '../../infra/async/in-worker.ts';
import { MINUTE } from '../../infra/clock.ts';
import type { Log } from '../../infra/log.ts';
import { pack } from '../../infra/pack.ts';
import type { TaskOptions } from '../../infra/progress.ts';
import { isBinaryFormat } from '../../readers/formats.ts';
import type { Connector, DocumentRef } from '../connector.ts';
import type { TextReport } from '../types.ts';
import type { Documents } from './documents.ts';
import { type ParseRequest, parseDocuments, type ReadResult } from './parse.ts';

const MAX_DOCUMENT_BYTES = 50e6;
/** This much text is parsed faster than a worker thread starts, so it is parsed on the main one. */
const MAIN_THREAD_MAX_BYTES = 16_000;
/** Documents are read and written in batches of about this size. */
const BATCH_BYTES = 200_000;

const parseOnWorker = inWorker<ParseRequest[], ReadResult[]>('knowledge/index/parse', 'parseDocuments', 2 * MINUTE);

/** Estimates the work of parsing documents, as bytes of text. A binary file may unpack to any amount, so it fills a batch. */
const estimateWork = (documents: DocumentRef[]) =>
  documents.reduce((sum, { id, bytes }) => sum + (isBinaryFormat(id) ? BATCH_BYTES : bytes + 500), 0);

/** Parses a batch on the worker thread. If that takes too long or too much memory, each document is tried alone. */
async function parseSafely(requests: ParseRequest[], signal?: AbortSignal): Promise<ReadResult[]> {
  try {
    return await parseOnWorker(requests, signal);
  } catch (error) {
    if (!(error instanceof NewsdeskError)) throw error;
    if (requests.length === 1) return requests.map(({ document }) => ({ document, error }));
    return (await Promise.all(requests.map((request) => parseSafely([request], signal)))).flat();
  }
}

/** Makes the stored passages match the connector's documents. */
export async function syncText(
  { connector, index, log }: { connector: Pick<Connector, 'list' | 'read'>; index: Documents; log: Log },
  { signal, onProgress }: TaskOptions,
): Promise<TextReport> {
  const { documents: listed, skipped, holdNew } = await connector.list(signal);
  const stored = new Map(index.list().map((document) => [document.location, document]));
  const wanted = listed.filter(({ id }) => !holdNew || stored.has(id));
  if (holdNew) skipped.push({ location: 'all new files', cause: holdNew });
  const present = new Set(wanted.map(({ id }) => id));
  const gone = [...stored.keys()].filter((location) => !present.has(location));
  if (gone.length > 0) await index.remove(gone);
  const counts = { added: 0, changed: 0, removed: gone.length };

  const outdated = wanted.filter(({ id, version }) => stored.get(id)?.stamp !== version);
  const parse = estimateWork(outdated) <= MAIN_THREAD_MAX_BYTES ? parseDocuments : parseSafely;

  async function readBatch(batch: DocumentRef[]): Promise<ReadResult[]> {
    const requests: ParseRequest[] = [];
    const failures: ReadResult[] = [];
    for (const document of batch) {
      try {
        if (document.bytes > MAX_DOCUMENT_BYTES)
          throw new NewsdeskError(`it is larger than the limit of ${MAX_DOCUMENT_BYTES / 1e6} MB`, {
            code: 'too_large',
          });
        requests.push({
          document,
          content: await connector.read(document.id, signal),
          knownHash: stored.get(document.id)?.hash,
        });
      } catch (error) {
        signal?.throwIfAborted();
        failures.push({ document, error });
      }
    }
    return [...failures, ...(requests.length > 0 ? await parse(requests, signal) : [])];
  }

  let previous: ReadResult[] = [];
  let done = 0;
  // Each batch is read while the previous one is written. The extra empty batch gets the last one written.
  for (const batch of [...pack(outdated, (batch) => estimateWork(batch) <= BATCH_BYTES), []]) {
    signal?.throwIfAborted();
    const [results] = await Promise.all([readBatch(batch), previous.length > 0 && index.save(previous)]);
    for (const { document, prepared } of results) if (prepared) counts[stored.has(document.id) ? 'changed' : 'added']++;
    // The report names the cause for the operator. This line adds the stack, for a reader that has a bug.
    for (const { document, error } of results)
      if (error) log.debug({ err: error, document: document.id }, 'Document not read');
    done += previous.length;
    if (outdated.length > 0) onProgress?.({ task: 'Reading documents', done, total: outdated.length });
    previous = results;
  }

  const indexed = outdated.length + counts.removed > 0 ? index.list() : [...stored.values()];
  for (const { location, problem } of indexed) if (problem) skipped.push({ location, cause: problem });
  return {
    documents: indexed.filter(({ problem }) => !problem).length,
    passages: indexed.reduce((sum, { passages }) => sum + passages, 0),
    ...counts,
    notUnicode: indexed.filter(({ guessed }) => guessed).map(({ location }) => location),
    skipped: skipped.sort((a, b) => a.location.localeCompare(b.location)),
  };
}
