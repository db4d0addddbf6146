import { extname } from 'node:path';
import type { Reader } from './types.ts';

const refuse = (remedy: string) => async (): Promise<Reader> => () => {
  throw new Error(`its format is not supported; save it as ${remedy}`);
};

/** Readers load on first use, because some bring large libraries. */
const FORMATS: [extensions: string, load: () => Promise<Reader>][] = [
  ['md markdown mdx', async () => (await import('./markdown.ts')).readMarkdown],
  ['txt text rst', async () => (await import('./text.ts')).readText],
  ['pdf', async () => (await import('./pdf/pdf.ts')).readPdf],
  ['docx', async () => (await import('./office/docx.ts')).readDocx],
  ['html htm xhtml', async () => (await import('./web-page.ts')).readWebPage],
  ['csv tsv', async () => (await import('./csv.ts')).readCsv],
  ['jsonl ndjson', async () => (await import('./json-lines.ts')).readJsonLines],
  // People expect these to be indexed, so they are reported as skipped. Other formats, such as images, are ignored.
  ['doc odt rtf pages ppt pptx odp', refuse('PDF or DOCX')],
  ['xls xlsx ods numbers', refuse('CSV')],
];

const READERS = new Map(
  FORMATS.flatMap(([extensions, load]) => extensions.split(' ').map((name) => [`.${name}`, load])),
);

export function readerFor(path: string): (() => Promise<Reader>) | undefined {
  return READERS.get(extname(path).toLowerCase());
}

export const isBinaryFormat = (path: string) => /\.(pdf|docx)$/i.test(path);
