import { htmlBlocks } from '../readers/html/html.ts';
import { declaredCharset } from '../readers/html/web-page.ts';
import type { Content } from '../readers/types.ts';
import { decodeText } from '../text/decode.ts';
import { htmlToText } from '../text/html.ts';
import { oneLine } from '../text/text.ts';

export interface Download {
  bytes: Uint8Array;
  type: string;
  charset?: string;
}

export interface Extract {
  title: string;
  /** One paragraph per line. */
  text: string;
}

const MAX_TEXT_CHARS = 200_000;

/** The article of a web page, or the text of a PDF. */
export async function extract(download: Download): Promise<Extract> {
  const { title = '', blocks, scannedPages } = await parseContent(download);
  const text = blocks.map((block) => block.text).join('\n');
  if (!text.trim()) throw new Error(scannedPages?.length ? 'it is scanned' : 'it has no readable text');
  return { title: oneLine(title), text: text.slice(0, MAX_TEXT_CHARS) };
}

async function parseContent({ bytes: raw, type, charset }: Download): Promise<Content> {
  const bytes = Buffer.from(raw);
  if (bytes.toString('latin1', 0, 5) === '%PDF-') return (await import('../readers/pdf/pdf.ts')).readPdf(bytes);
  if (type && !/^text\/|html|xml|json/.test(type)) throw new Error('it is neither a web page nor a PDF');
  const text = decodeText(bytes, charset ?? declaredCharset(bytes));
  if (!/html/.test(type) && !/^\s*</.test(text)) return { blocks: [{ kind: 'text', text }] };

  const [{ Readability }, { parseHTML }] = await Promise.all([import('@mozilla/readability'), import('linkedom')]);
  const page = /<body/i.test(text) && /<html/i.test(text) ? text : `<html><body>${text}</body></html>`;
  const article = new Readability(parseHTML(page).document).parse();
  return {
    title: article?.title || htmlToText(/<title>([^<]*)/i.exec(text)?.[1] ?? ''),
    blocks: htmlBlocks(article?.content ?? text, { omitsAddresses: true }),
  };
}
