import { errorCode, errorMessage } from '../../errors.ts';
import { createLimiter } from '../../infra/async/limiter.ts';
import { type Clock, HOUR } from '../../infra/clock.ts';
import type { Log } from '../../infra/log.ts';
import { MAX_DOCUMENT_BYTES, READERS_VERSION } from '../../readers/formats.ts';
import type { Connector, DocumentRef } from '../connector.ts';
import type { SyncOptions, TextReport } from '../types.ts';
import { chooseParser, readInBatches } from './batches.ts';
import type { Documents } from './documents.ts';
import type { IndexMetadata } from './metadata.ts';
import type { ParseRequest, ReadResult } from './parse.ts';
import { checkOrigin, hasSameLabels, planSync } from './plan.ts';
import { listProblems } from './report.ts';
import type { Scans } from './scans.ts';
import { survey } from './survey.ts';

/** When a file that ran out of time or memory is tried again. */
const RETRY_MS = 6 * HOUR;
const CONCURRENT_READS = 3;
const BULK_DOCUMENTS = 500;
/** After this many reads in a row that found the service down, the sync ends. The next goes on where it was. */
const MAX_OUTAGES_IN_A_ROW = 6;

interface SyncDeps {
  connector: Pick<Connector, 'list' | 'read' | 'concurrentReads'>;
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
  const { stored, listing, paths } = await survey({ connector, index, metadata }, options);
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

  const parse = chooseParser(outdated);
  const inTurn = createLimiter(connector.concurrentReads ?? CONCURRENT_READS);
  let [outages, stoppedBy] = [0, undefined as unknown];

  async function read(document: DocumentRef): Promise<ParseRequest | ReadResult | undefined> {
    const old = stored.get(document.id);
    if (stoppedBy || signal?.aborted) return undefined;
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
    const all = (await Promise.all(batch.map((document) => inTurn(() => read(document))))).filter(
      (one) => one !== undefined,
    );
    const requests = all.filter((one) => 'content' in one);
    return [...all.filter((one) => !('content' in one)), ...(requests.length > 0 ? await parse(requests, signal) : [])];
  }

  let done = 0;
  if (outdated.length > 0) onProgress?.({ task: 'Reading documents', done, total: outdated.length });
  const endBulkWrite = outdated.length >= BULK_DOCUMENTS ? index.startBulkWrite() : undefined;
  try {
    for await (const results of readInBatches(outdated, readBatch)) {
      signal?.throwIfAborted();
      if (stoppedBy && results.length === 0) break;
      if (results.length > 0) await index.save(results, clock.now() + RETRY_MS);
      for (const { document, prepared } of results)
        if (prepared?.passages.length) counts[stored.get(document.id)?.passages ? 'changed' : 'added']++;
      // The report names the cause for the operator. This line adds the stack, for a reader that has a bug.
      for (const { document, error } of results)
        if (error) log.debug({ err: error, document: document.id }, 'Document not read');
      done += results.length;
      onProgress?.({ task: 'Reading documents', done, total: outdated.length });
    }
  } finally {
    endBulkWrite?.();
  }

  const hasChanged = outdated.length + gone.length > 0;
  if (hasChanged) scans.prune();
  const indexed = hasChanged ? await index.list(paths) : [...stored.values()];
  return {
    ...index.totals(),
    ...counts,
    warning,
    failure: stoppedBy ?? (listing.incomplete instanceof Error ? listing.incomplete : undefined),
    notUnicode: indexed.filter(({ guessed }) => guessed).map(({ location }) => location),
    skipped: [...skipped, ...listProblems(indexed, scans)].sort((a, b) => a.location.localeCompare(b.location)),
  };
}
