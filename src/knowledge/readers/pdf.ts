import { getDocumentProxy } from 'unpdf';
import { z } from 'zod';
import { parseDate } from '../../infra/dates.ts';
import { pageTexts } from './pdf-layout.ts';
import type { Block, Content } from './types.ts';

const infoSchema = z.object({ Title: z.string().catch(''), CreationDate: z.string().catch('') });

/** Titles that a program made up. */
const NO_TITLE = /^(untitled|microsoft |powerpoint |slide \d|document\d*$)|\.\w{3,4}$/i;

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

async function extract(bytes: Buffer): Promise<Content> {
  const pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0 });
  try {
    const blocks: Block[] = [];
    for (let page = 1; page <= pdf.numPages; page++) {
      const { items } = await (await pdf.getPage(page)).getTextContent();
      const runs = items.flatMap((item) =>
        'str' in item
          ? {
              text: item.str.normalize('NFC'),
              x: item.transform[4],
              y: item.transform[5],
              width: item.width,
              height: item.height,
            }
          : [],
      );
      for (const text of pageTexts(runs)) blocks.push({ kind: 'text', text, page });
    }
    const { Title, CreationDate } = infoSchema.parse((await pdf.getMetadata()).info);
    return {
      title: NO_TITLE.test(Title) ? undefined : Title.trim(),
      date: parseDate(/(\d{4})(\d\d)(\d\d)/.exec(CreationDate)?.slice(1).join('-')),
      blocks,
    };
  } finally {
    await pdf.loadingTask.destroy();
  }
}
