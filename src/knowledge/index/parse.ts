import { hashContent } from '../../infra/fingerprint.ts';
import { isBinaryFormat, readerFor } from '../../readers/formats.ts';
import { isUnicode } from '../../text/decode.ts';
import type { DocumentRef } from '../connector.ts';
import { type PreparedDocument, prepare } from './prepare.ts';

export interface ParseRequest {
  document: DocumentRef;
  content: Uint8Array;
  /** The hash of the content that the index already has. */
  knownHash?: string | null;
}

/** The result of reading one document. With neither `prepared` nor `error`, its content has not changed. */
export interface ReadResult {
  document: DocumentRef;
  hash?: string;
  prepared?: PreparedDocument;
  /** Why it could not be read: an error, or just a message. */
  error?: unknown;
  /** It is text in a legacy code page, which had to be guessed. */
  isNotUnicode?: boolean;
}

/** Turns documents' bytes into passages. It touches neither the connector nor the database, so it can run on a worker thread. */
export async function parseDocuments(requests: ParseRequest[]): Promise<ReadResult[]> {
  const results: ReadResult[] = [];
  for (const request of requests) results.push({ document: request.document, ...(await parseDocument(request)) });
  return results;
}

async function parseDocument({
  document: { id },
  content,
  knownHash,
}: ParseRequest): Promise<Omit<ReadResult, 'document'>> {
  try {
    const bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
    const hash = hashContent(bytes);
    if (hash === knownHash) return { hash };
    const read = await readerFor(id)?.();
    if (!read) return { error: 'its format is not supported' };
    const prepared = prepare(id, await read(bytes));
    return prepared.passages.length > 0
      ? { hash, prepared, isNotUnicode: !isBinaryFormat(id) && !isUnicode(bytes) }
      : { error: 'it holds no text' };
  } catch (error) {
    return { error };
  }
}
