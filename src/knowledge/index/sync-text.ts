import PQueue from 'p-queue';
import { errorCode, errorMessage, NewsdeskError } from '../../errors.ts';
import { inWorker } from '../../infra/async/in-worker.ts';
import { type Clock, HOUR, MINUTE } from '../../infra/clock.ts';
import type { Log } from '../../infra/log.ts';
import { pack } from '../../infra/pack.ts';
import { isBinaryFormat, MAX_DOCUMENT_BYTES, READERS_VERSION } from '../../readers/formats.ts';
import type { Connector, DocumentRef, Skipped } from '../connector.ts';
import type { SyncOptions, TextReport } from '../types.ts';
import type { Documents, StoredDocument } from './documents.ts';
import type { IndexMetadata } from './metadata.ts';
import { fileName, NO_TEXT, type ParseRequest, parseDocuments, type ReadResult } from './parse.ts';
import { checkOrigin, hasSameLabels, planSync } from './plan.ts';
import type { Scans } from './scans.ts';

/** When a file that ran out of time or memory is tried again. */
const RETRY_MS = 6 * HOUR;
/** This much text is parsed faster than a worker thread starts, so it is parsed on the main one. */
const MAIN_THREAD_MAX_BYTES = 16_000;
/** Documents are read and written in batches of about this size. */
const BATCH_BYTES = 200_000;
/** The size that is assumed where a listing tells none. */
const USUAL_BYTES = 8000;
const CONCURRENT_READS = 3;
/** After this many reads in a row that found the service down, the sync ends. The next goes on where it was. */
const MAX_OUTAGES_IN_A_ROW = 6;

const parseOnWorker = inWorker<ParseRequest[], ReadResult[]>('knowledge/index/parse', 'parseDocuments', 2 * MINUTE);

/** Estimates the work of parsing documents, as bytes of text. A binary file may unpack to any amount, so it fills a batch. */
const estimateWork = (documents: DocumentRef[]) =>
  documents.reduce(
    (sum, document) => sum + (isBinaryFormat(fileName(document)) ? BATCH_BYTES : (document.bytes ?? USUAL_BYTES) + 500),
    0,
  );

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
  return indexed.flatMap(({ location, key, hash, passages, problem, unread, scannedPages }): Skipped[] => {
    // In a wiki or a chat, an empty page is nothing to mend: it mostly just holds other pages.
    if (problem === NO_TEXT && key !== null) return [];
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
  /** The locations that the last sync could not read. They are read last, so that they cannot hold up the others. */
  failedBefore?: Set<string>;
  clock: Clock;
  log: Log;
}

/** Makes the stored passages match the connector's documents. With `failure`, it got only part of the way. */
export async function syncText(
  { connector, index, metadata, scans, failedBefore, clock, log }: SyncDeps,
  options: SyncOptions,
): Promise<TextReport & { failure?: unknown }> {
  const { signal, onProgress } = options;
  const stored = new Map(index.list().map((document) => [document.location, document]));
  const known = [...stored.values()].map(({ location, key, stamp, title, url }) => ({
    id: location,
    key: key ?? undefined,
    version: stamp,
    title,
    url: url ?? undefined,
  }));
  const listing = await connector.list({ signal, onProgress, known });
  const { outdated, gone, skipped, warning } = planSync(listing, stored, options, clock.now());
  const [recorded, origin] = [metadata.get('origin'), listing.origin?.name];
  checkOrigin(listing, recorded, gone.length, stored.size);
  if (origin !== undefined && origin !== recorded && listing.documents.length > 0) metadata.set('origin', origin);
  if (gone.length > 0) await index.remove(gone);
  for (const location of gone) stored.delete(location);
  const regrouped = listing.documents.filter(
    ({ id, audience = null }) => stored.has(id) && stored.get(id)?.audience !== audience,
  );
  if (regrouped.length > 0) index.setAudiences(regrouped);
  if (failedBefore?.size) outdated.sort((a, b) => Number(failedBefore.has(a.id)) - Number(failedBefore.has(b.id)));
  const counts = { added: 0, changed: 0, removed: gone.length };

  const isSmall = outdated.every(({ bytes }) => bytes !== undefined) && estimateWork(outdated) <= MAIN_THREAD_MAX_BYTES;
  const parse = isSmall ? parseDocuments : parseSafely;
  const reads = new PQueue({ concurrency: CONCURRENT_READS });
  let [outages, stoppedBy] = [0, undefined as unknown];

  async function read(document: DocumentRef): Promise<ParseRequest | ReadResult | undefined> {
    const old = stored.get(document.id);
    if (stoppedBy) return undefined;
    if (!old && index.isTaken(document.id))
      return void skipped.push({ location: document.id, cause: 'another source has a document of that name' });
    if ((document.bytes ?? 0) > MAX_DOCUMENT_BYTES)
      return { document, error: `it is larger than the limit of ${MAX_DOCUMENT_BYTES / 1e6} MB` };
    try {
      const content = await connector.read(document, signal);
      outages = 0;
      if (!old?.hash) return { document, content };
      const isCurrent = old.readers >= READERS_VERSION && hasSameLabels(document, old);
      return { document, content, known: { hash: old.hash, isCurrent, recognised: scans.recognised(old.hash) } };
    } catch (error) {
      signal?.throwIfAborted();
      if (errorCode(error) === 'too_large') return { document, error };
      if (errorCode(error) === 'auth' || (errorCode(error) === 'unavailable' && ++outages >= MAX_OUTAGES_IN_A_ROW))
        stoppedBy = error;
      // Nothing is stored, so the last good passages stay and the next sync tries again.
      return void skipped.push({
        location: document.id,
        cause: errorMessage(error),
        ...(old?.passages && { isKept: true }),
      });
    }
  }

  async function readBatch(batch: DocumentRef[]): Promise<ReadResult[]> {
    const all = (await reads.addAll(batch.map((document) => () => read(document)))).filter((one) => one !== undefined);
    const requests = all.filter((one) => 'content' in one);
    return [...all.filter((one) => !('content' in one)), ...(requests.length > 0 ? await parse(requests, signal) : [])];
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
    if (stoppedBy && previous.length === 0) break;
  }

  const hasChanged = outdated.length + gone.length > 0;
  if (hasChanged) scans.prune();
  const indexed = hasChanged ? index.list() : [...stored.values()];
  return {
    documents: indexed.filter(({ passages }) => passages > 0).length,
    passages: indexed.reduce((sum, { passages }) => sum + passages, 0),
    ...counts,
    warning,
    failure: stoppedBy ?? (listing.incomplete instanceof Error ? listing.incomplete : undefined),
    notUnicode: indexed.filter(({ guessed }) => guessed).map(({ location }) => location),
    skipped: [...skipped, ...listProblems(indexed, scans)].sort((a, b) => a.location.localeCompare(b.location)),
  };
}

/** The report of two runs over one source, the second of which added what OCR found. A document that both read counts once. */
export function addReports<Report extends TextReport>(first: TextReport, second: Report): Report {
  const changed = Math.max(first.changed, second.changed - first.added);
  return { ...second, added: first.added + second.added, changed, removed: first.removed + second.removed };
}
