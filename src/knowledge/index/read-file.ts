import { readFile } from 'node:fs/promises';
import type { CorpusFile } from '../../connectors/folder/walk.ts';
import { codeOf, messageOf } from '../../errors.ts';
import { isBinaryFormat, readerFor } from '../../readers/formats.ts';
import { isUnicode } from '../../text/decode.ts';
import { hashOf, type Prepared, prepare } from './prepare.ts';

const MAX_FILE_BYTES = 50e6;

export interface ReadRequest {
  file: CorpusFile;
  knownHash?: string | null;
}

/** With neither `prepared` nor `problem`, the content is what `knownHash` stood for. */
export interface ReadResult {
  file: CorpusFile;
  hash?: string;
  prepared?: Prepared;
  problem?: string;
  /** The file is text in a legacy code page. */
  guessed?: boolean;
}

export async function readDocuments(requests: ReadRequest[]): Promise<ReadResult[]> {
  const results: ReadResult[] = [];
  for (const request of requests) results.push({ file: request.file, ...(await readDocument(request)) });
  return results;
}

async function readDocument({ file, knownHash }: ReadRequest): Promise<Omit<ReadResult, 'file'>> {
  if (file.size > MAX_FILE_BYTES) return { problem: `it is larger than the limit of ${MAX_FILE_BYTES / 1e6} MB` };
  try {
    const bytes = await readFile(file.path);
    const hash = hashOf(bytes);
    const read = await readerFor(file.path)?.();
    if (!read || hash === knownHash) return { hash };
    const prepared = prepare(file.location, await read(bytes));
    return prepared.passages.length > 0
      ? { hash, prepared, guessed: !isBinaryFormat(file.path) && !isUnicode(bytes) }
      : { problem: 'it holds no text' };
  } catch (error) {
    return { problem: codeOf(error) ? `it cannot be opened (${codeOf(error)})` : messageOf(error) };
  }
}
