import { errorMessage, NewsdeskError } from '../../errors.ts';
import { inWorker } from '../../infra/async/in-worker.ts';
import { type Clock, HOUR, MINUTE } from '../../infra/clock.ts';
import type { Log } from '../../infra/log.ts';
import { pack } from '../../infra/pack.ts';
import { isBinaryFormat, MAX_DOCUMENT_BYTES, READERS_VERSION } from '../../readers/formats.ts';
import type { Connector, DocumentRef, Skipped } from '../connector.ts';
import type { SyncOptions, TextReport } from '../types.ts';
import type { Documents, StoredDocument } from './documents.ts';
import type { IndexMetadata } from './metadata.ts';
import { type ParseRequest, parseDocuments, type ReadResult } from './parse.ts';
import { checkOrigin, planSync } from './plan.ts';
import type { Scans } from './scans.ts';

/** When a file that ran out of time or memory is tried again. */
const RETRY_MS = 6 * HOUR;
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
    if (requests.length === 1) return requests.map(({ document }) => ({ document, error, isPassing: true }));
    return (await Promise.all(requests.map((request) => parseSafely([request], signal)))).flat();
  }
}

/** What is missing of the indexed documents, and why. */
function listProblems(indexed: StoredDocument[], scans: Pick<Scans, 'explainWaiting'>): Skipped[] {
  const explainWaiting = scans.explainWaiting();
  return indexed.flatMap(({ location, hash, passages, problem, unread, scannedPages }): Skipped[] => {
    if (problem) return [{ location, cause: problem, ...(passages > 0 && { isKept: true }) }];
    const causes: string[] = JSON.parse(unread ?? '[]');
    if (scannedPages) causes.push(explainWaiting(location, hash, JSON.parse(scannedPages)));
    return causes.map((cause) => ({ location, cause, ...(passages > 0 && { isPartial: true }) }));
  });
}

interface SyncDeps {
  connector: Pick<Connector, 'list' | 'read'>;
  index: Documents;
  metadata: IndexMetadata;
  scans: Pick<Scans, 'recognised' | 'prune' | 'explainWaiting'>;
  clock: Clock;
  log: Log;
}

/** Makes the stored passages match the connector's documents. */
export async function syncText(
  { connector, index, metadata, scans, clock, log }: SyncDeps,
  options: SyncOptions,
): Promise<TextReport> {
  const { signal, onProgress } = options;
  const listing = await connector.list(signal);
  const stored = new Map(index.list().map((document) => [document.location, document]));
  const { outdated, gone, skipped, warning } = planSync(listing, stored, options, clock.now());
  const [recorded, origin] = [metadata.get('origin'), listing.origin?.name];
  checkOrigin(listing, recorded, gone.length, stored.size);
  if (origin !== undefined && origin !== recorded && listing.documents.length > 0) metadata.set('origin', origin);
  if (gone.length > 0) await index.remove(gone);
  const counts = { added: 0, changed: 0, removed: gone.length };

  const parse = estimateWork(outdated) <= MAIN_THREAD_MAX_BYTES ? parseDocuments : parseSafely;

  async function readBatch(batch: DocumentRef[]): Promise<ReadResult[]> {
    const requests: ParseRequest[] = [];
    const failures: ReadResult[] = [];
    for (const document of batch) {
      if (document.bytes > MAX_DOCUMENT_BYTES) {
        failures.push({ document, error: `it is larger than the limit of ${MAX_DOCUMENT_BYTES / 1e6} MB` });
        continue;
      }
      const old = stored.get(document.id);
      try {
        requests.push({
          document,
          content: await connector.read(document.id, signal),
          known: old?.hash
            ? { hash: old.hash, isCurrent: old.readers >= READERS_VERSION, recognised: scans.recognised(old.hash) }
            : undefined,
        });
      } catch (error) {
        signal?.throwIfAborted();
        // Nothing is stored, so the last good passages stay and the next sync tries again.
        skipped.push({ location: document.id, cause: errorMessage(error), ...(old?.passages && { isKept: true }) });
      }
    }
    return [...failures, ...(requests.length > 0 ? await parse(requests, signal) : [])];
  }

  let previous: ReadResult[] = [];
  let done = 0;
  // Each batch is read while the previous one is written. The extra empty batch gets the last one written.
  for (const batch of [...pack(outdated, (batch) => estimateWork(batch) <= BATCH_BYTES), []]) {
    signal?.throwIfAborted();
    const [results] = await Promise.all([
      readBatch(batch),
      previous.length > 0 && index.save(previous, clock.now() + RETRY_MS),
    ]);
    for (const { document, prepared } of results)
      if (prepared?.passages.length) counts[stored.get(document.id)?.passages ? 'changed' : 'added']++;
    // The report names the cause for the operator. This line adds the stack, for a reader that has a bug.
    for (const { document, error } of results)
      if (error) log.debug({ err: error, document: document.id }, 'Document not read');
    done += previous.length;
    if (outdated.length > 0) onProgress?.({ task: 'Reading documents', done, total: outdated.length });
    previous = results;
  }

  const hasChanged = outdated.length + gone.length > 0;
  if (hasChanged) scans.prune();
  const indexed = hasChanged ? index.list() : [...stored.values()];
  return {
    documents: indexed.filter(({ passages }) => passages > 0).length,
    passages: indexed.reduce((sum, { passages }) => sum + passages, 0),
    ...counts,
    warning,
    notUnicode: indexed.filter(({ guessed }) => guessed).map(({ location }) => location),
    skipped: [...skipped, ...listProblems(indexed, scans)].sort((a, b) => a.location.localeCompare(b.location)),
  };
}
