import { decodeText } from '../../text/decode.ts';
import { oneLine } from '../../text/text.ts';
import type { Block } from '../types.ts';
import type { Part } from './file.ts';
import { paragraphBlocks } from './spans.ts';
import { descendants, type XmlElement } from './xml.ts';

/** Reads the files that a report generator put in whole (`w:altChunk`), for Word to convert on opening. */
export async function readInsertedFiles(
  body: XmlElement | undefined,
  { file, relations }: Part,
): Promise<Map<XmlElement, Block[]>> {
  const inserted = new Map<XmlElement, Block[]>();
  for (const element of descendants(body, 'altChunk')) {
    const path = relations.get(element.attributes.id)?.target ?? '';
    const bytes = file.bytes(path);
    const blocks = bytes && (await readByExtension(path, bytes));
    if (blocks) inserted.set(element, blocks);
    else file.omit('inserted file', 'open the document in Word and save it');
  }
  return inserted;
}

/** The other readers load on first use, because few documents need them. */
async function readByExtension(path: string, bytes: Buffer): Promise<Block[] | undefined> {
  if (/\.x?html?$/i.test(path)) return (await import('../html/html.ts')).htmlBlocks(decodeText(bytes));
  if (/\.mht(ml)?$/i.test(path))
    return (await import('../email.ts')).readEmail(bytes).then(
      ({ blocks }) => blocks,
      () => undefined,
    );
  if (/\.txt$/i.test(path))
    return decodeText(bytes)
      .split('\n')
      .flatMap((line) => paragraphBlocks(oneLine(line)));
  return undefined;
}
