import { strFromU8, unzipSync, zipSync } from 'fflate';
import mammoth from 'mammoth';
import { parseDate } from '../../text/dates.ts';
import { htmlBlocks } from '../html.ts';
import type { Content } from '../types.ts';

const MAX_UNPACKED_BYTES = 100e6;
const COMPOUND_FILE_MAGIC = 'd0cf11e0';

export async function readDocx(bytes: Buffer): Promise<Content> {
  if (bytes.toString('hex', 0, 4) === COMPOUND_FILE_MAGIC)
    throw new Error('it is encrypted, or an old .doc file under a new name');
  const parts = unpack(bytes);
  // Repacked from what was just unpacked within the limit, since a zip bomb may lie about its sizes.
  const buffer = Buffer.from(zipSync(parts, { level: 0 }));
  const { value } = await mammoth
    .convertToHtml(
      { buffer },
      {
        styleMap: ["p[style-name='Title'] => h1:fresh"],
        convertImage: mammoth.images.imgElement(async () => ({ src: '' })),
      },
    )
    .catch((cause) => {
      throw new Error('it is corrupt, or not a Word document', { cause });
    });
  const properties = strFromU8(parts['docProps/core.xml'] ?? new Uint8Array());
  return {
    date: parseDate(/<dcterms:modified[^>]*>([^<]+)/.exec(properties)?.[1]),
    blocks: htmlBlocks(value.normalize('NFC')),
  };
}

/** The XML parts of the archive. Pictures are never unpacked. */
function unpack(bytes: Buffer): Record<string, Uint8Array> {
  let total = 0;
  let parts: Record<string, Uint8Array>;
  try {
    parts = unzipSync(bytes, {
      filter({ name, originalSize }) {
        if (!/\.(xml|rels)$/i.test(name)) return false;
        total += originalSize;
        return total <= MAX_UNPACKED_BYTES;
      },
    });
  } catch (cause) {
    throw new Error('it is corrupt, or not a Word document', { cause });
  }
  if (total > MAX_UNPACKED_BYTES)
    throw new Error(`it unpacks to more than the limit of ${MAX_UNPACKED_BYTES / 1e6} MB`);
  return parts;
}
