import { getDocumentProxy } from 'unpdf';
import { z } from 'zod';
import { parseDate } from '../../text/dates.ts';
import type { Block, Content } from '../types.ts';
import { pageTexts } from './layout.ts';
import type { Run } from './lines.ts';

type TextItem = { str: string; transform: number[]; width: number; height: number };

const infoSchema = z.object({ Title: z.string().catch(''), CreationDate: z.string().catch('') });

/** Placeholder titles that a program generated. */
const PLACEHOLDER_TITLE = /^(untitled|microsoft |powerpoint |slide \d|document\d*$)|\.\w{3,4}$/i;

export async function readPdf(bytes: Buffer): Promise<Content> {
  const content = await extract(bytes).catch((cause) => {
    throw new Error(
      cause?.name === 'PasswordException' ? 'it is encrypted with a password' : 'it is corrupt, or not a PDF',
      { cause },
    );
  });
  if (content.blocks.length === 0)
    throw new Error('it has no text, so it is probably scanned; run it through OCR first');
  return content;
}

/** Converts a PDF.js text item, rotating its coordinates so that text on a landscape page also runs from left to right. */
function toRun({ str, transform, width, height }: TextItem): Run {
  const [alongX = 1, alongY = 0, , , x = 0, y = 0] = transform;
  const angle = Math.atan2(alongY, alongX);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return { text: str.normalize('NFC'), x: x * cos + y * sin, y: y * cos - x * sin, width, height };
}

async function extract(bytes: Buffer): Promise<Content> {
  const pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0 });
  try {
    const pages: Run[][] = [];
    for (let page = 1; page <= pdf.numPages; page++) {
      const { items } = await (await pdf.getPage(page)).getTextContent();
      pages.push(items.flatMap((item) => ('str' in item ? toRun(item) : [])));
    }
    const blocks = pageTexts(pages).flatMap((texts, i) =>
      texts.map((text): Block => ({ kind: 'text', text, page: i + 1 })),
    );
    const { Title, CreationDate } = infoSchema.parse((await pdf.getMetadata()).info);
    return {
      title: PLACEHOLDER_TITLE.test(Title) ? undefined : Title.trim(),
      date: parseDate(/(\d{4})(\d\d)(\d\d)/.exec(CreationDate)?.slice(1).join('-')),
      blocks,
    };
  } finally {
    await pdf.loadingTask.destroy();
  }
}
