import { hashContent } from '../../infra/fingerprint.ts';
import { isBinaryFormat, isPicture, readerFor, unsupportedCause } from '../../readers/formats.ts';
import { isUnicode } from '../../text/decode.ts';
import type { DocumentRef } from '../connector.ts';
import { type PreparedDocument, prepare } from './prepare.ts';
import { withRecognisedText } from './recognised.ts';

export interface ParseRequest {
  document: DocumentRef;
  content: Uint8Array;
  /** The content that the index has: its hash, whether today's readers read it, and the text that OCR found in it. */
  known?: { hash: string; isCurrent: boolean; recognised: Map<number, string> };
}

/** The result of reading one document. With neither `prepared` nor `error`, its content has not changed. */
export interface ReadResult {
  document: DocumentRef;
  hash?: string;
  prepared?: PreparedDocument;
  /** Why it could not be read: an error, or just a message. */
  error?: unknown;
  /** The error came from a limit on time or memory, so another try may succeed. */
  isPassing?: boolean;
  /** It is text in a legacy code page, which had to be guessed. */
  isNotUnicode?: boolean;
}

export const NO_TEXT = 'it holds no text';

/** The name by which a document's reader is chosen. */
export const fileName = ({ id, format }: Pick<DocumentRef, 'id' | 'format'>) => (format ? `${id}.${format}` : id);

/** Turns documents' bytes into passages. It touches neither the connector nor the database, so it can run on a worker thread. */
export async function parseDocuments(requests: ParseRequest[]): Promise<ReadResult[]> {
  const results: ReadResult[] = [];
  for (const request of requests) results.push({ document: request.document, ...(await parseDocument(request)) });
  return results;
}

async function parseDocument({
  document: { id, format, title, url },
  content,
  known,
}: ParseRequest): Promise<Omit<ReadResult, 'document'>> {
  try {
    const bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
    const hash = hashContent(bytes);
    const same = known?.hash === hash ? known : undefined;
    if (same?.isCurrent) return { hash };
    const file = fileName({ id, format });
    const read = await readerFor(file)?.();
    if (!read) return { error: unsupportedCause(file) };
    const found = withRecognisedText(await read(bytes), same?.recognised ?? new Map(), !isPicture(file));
    const prepared = prepare(file, { ...found, title: title || found.title, url: url ?? found.url });
    return prepared.passages.length > 0 || prepared.scannedPages?.length
      ? { hash, prepared, isNotUnicode: !isBinaryFormat(file) && !isUnicode(bytes) }
      : { hash, error: [NO_TEXT, ...(prepared.unread ?? [])].join('; ') };
  } catch (error) {
    return { error };
  }
}
