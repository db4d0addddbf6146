import { NewsdeskError } from '../../errors.ts';
import { inWorker } from '../../infra/async/in-worker.ts';
import { MINUTE } from '../../infra/clock.ts';
import { isBinaryFormat } from '../../readers/formats.ts';
import type { DocumentRef } from '../connector.ts';
import { fileName, type ParseRequest, parseDocuments, type ReadResult } from './parse.ts';

/** This much text is parsed faster than a worker thread starts, so it is parsed on the main one. */
const MAIN_THREAD_MAX_BYTES = 16_000;
/** Documents are read and written in batches of about this size. */
const BATCH_BYTES = 400_000;
/** The size that is assumed where a listing tells none. */
const USUAL_BYTES = 16_000;
/** How many batches are read and parsed while an earlier one is written, so that neither thread waits for the other. */
const BATCHES_AHEAD = 2;

const parseOnWorker = inWorker<ParseRequest[], ReadResult[]>('knowledge/index/parse', 'parseDocuments', 2 * MINUTE);

/** Estimates the work of parsing a document, as bytes of text. A binary file may unpack to any amount, so it fills a batch. */
const estimateWork = (document: DocumentRef) =>
  isBinaryFormat(fileName(document)) ? BATCH_BYTES : (document.bytes ?? USUAL_BYTES) + 500;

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

/** Chooses the thread on which these documents are parsed. */
export const chooseParser = (documents: DocumentRef[]): typeof parseSafely =>
  documents.every(({ bytes }) => bytes !== undefined) &&
  documents.reduce((sum, one) => sum + estimateWork(one), 0) <= MAIN_THREAD_MAX_BYTES
    ? parseDocuments
    : parseSafely;

function* divide(documents: DocumentRef[]): Generator<DocumentRef[]> {
  let [batch, work] = [[] as DocumentRef[], 0];
  for (const document of documents) {
    const more = estimateWork(document);
    if (batch.length > 0 && work + more > BATCH_BYTES) {
      yield batch;
      [batch, work] = [[], 0];
    }
    batch.push(document);
    work += more;
  }
  if (batch.length > 0) yield batch;
}

/** Yields the results of `read` for one batch of documents after another, and reads ahead meanwhile. */
export async function* readInBatches(
  documents: DocumentRef[],
  read: (batch: DocumentRef[]) => Promise<ReadResult[]>,
): AsyncGenerator<ReadResult[]> {
  const started: Promise<ReadResult[]>[] = [];
  try {
    for (const batch of divide(documents)) {
      const results = read(batch);
      // A failure is thrown when its batch's turn comes, and must not count as unhandled before.
      results.catch(() => undefined);
      if (started.push(results) > BATCHES_AHEAD) yield await (started.shift() as typeof results);
    }
    for (const results of started) yield await results;
  } finally {
    await Promise.allSettled(started);
  }
}
