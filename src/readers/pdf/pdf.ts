import { getDocumentProxy } from 'unpdf';
import { z } from 'zod';
import { packageFile } from '../../infra/package-files.ts';
import { parseDate } from '../../text/dates.ts';
import type { Content } from '../types.ts';
import { layOut } from './layout.ts';
import { type Page, type PdfDocument, readPage } from './page.ts';

const infoSchema = z.object({ Title: z.string().trim().catch(''), CreationDate: z.string().catch('') });
const attachmentsSchema = z.record(z.string(), z.object({ filename: z.string() })).catch({});

/** Placeholder titles that a program generated. */
const PLACEHOLDER_TITLE =
  /^(untitled|microsoft \w+ - |powerpoint |slide \d)|^\(?(anonymous|unknown|unspecified|none|null|no title|title|about:blank|(document|presentation|book|sheet) ?\d*)\)?$|\.[a-z]\w{2,3}$/i;

const OPTIONS = {
  verbosity: 0,
  // The tables that name the characters of Chinese, Japanese and Korean fonts. The build copies them there.
  cMapUrl: `${packageFile('dist/cmaps')}/`,
  cMapPacked: true,
  standardFontDataUrl: undefined,
  // Decoding pictures would take far longer than reading the text.
  maxImageSize: 0,
};

// PDF.js hands over fonts with this method, which Node 20 lacks. Without it, pages silently come out empty.
if (!('transferToFixedLength' in ArrayBuffer.prototype)) {
  Object.defineProperty(ArrayBuffer.prototype, 'transferToFixedLength', {
    configurable: true,
    writable: true,
    value(this: ArrayBuffer, length = this.byteLength) {
      const copy = new Uint8Array(length);
      copy.set(new Uint8Array(this).subarray(0, length));
      return copy.buffer;
    },
  });
}

/** Reads a PDF's text. Pages that need OCR are listed in `scannedPages`. */
export function readPdf(bytes: Buffer): Promise<Content> {
  return extract(bytes).catch((cause) => {
    throw new Error(
      cause?.name === 'PasswordException' ? 'it is encrypted with a password' : 'it is corrupt, or not a PDF',
      { cause },
    );
  });
}

async function extract(bytes: Buffer): Promise<Content> {
  const pdf = await getDocumentProxy(new Uint8Array(bytes), OPTIONS);
  try {
    const { pages, damaged } = await readPages(pdf);
    const { Title, CreationDate } = infoSchema.parse((await pdf.getMetadata()).info);
    const attachments = Object.values(attachmentsSchema.parse(await pdf.getAttachments()));
    const scannedPages = pages.flatMap(({ isScanned }, i) => (isScanned ? i + 1 : []));
    const unread = [
      ...damaged.map((page) => `its page ${page} is corrupt`),
      ...attachments.map(({ filename }) => `its attachment ${filename} is not read`),
    ];
    return {
      title: PLACEHOLDER_TITLE.test(Title) ? undefined : Title,
      date: parseDate(/(\d{4})(\d\d)(\d\d)/.exec(CreationDate)?.slice(1).join('-')),
      ...layOut(pages),
      ...(scannedPages.length > 0 && { scannedPages }),
      ...(unread.length > 0 && { unread }),
    };
  } finally {
    await pdf.loadingTask.destroy();
  }
}

/** A corrupt page costs only its own text. If all are corrupt, the file is. */
async function readPages(pdf: PdfDocument): Promise<{ pages: Page[]; damaged: number[] }> {
  const layers = await pdf.getOptionalContentConfig();
  const pages: Page[] = [];
  const damaged: number[] = [];
  for (let number = 1; number <= pdf.numPages; number++) {
    try {
      pages.push(await readPage(await pdf.getPage(number), (layer) => layers.isVisible(layer)));
    } catch (error) {
      if (damaged.push(number) === pdf.numPages) throw error;
      pages.push({ lines: [], height: 0, isScanned: false });
    }
  }
  return { pages, damaged };
}
