import { extname } from 'node:path';
import type { Reader } from './types.ts';

/** Raise this when a reader, the chunker or the stemmer changes its output. Every document is then read again, once. */
export const READERS_VERSION = 2;

export const MAX_DOCUMENT_BYTES = 50e6;

/** Hidden files, Office's lock files, and folders that tools leave behind. */
export const IGNORED_NAME = /^(\.|~\$|node_modules$|__MACOSX$)/;

const PICTURES = 'png jpg jpeg tif tiff webp';

/** Readers load on first use, because some bring large libraries. */
const TEXT_FORMATS: [extensions: string, load: () => Promise<Reader>][] = [
  ['md markdown mdx', async () => (await import('./markup/markdown.ts')).readMarkdown],
  ['txt text', async () => (await import('./text.ts')).readText],
  ['rst', async () => (await import('./markup/rst.ts')).readRestructuredText],
  ['adoc asciidoc', async () => (await import('./markup/asciidoc.ts')).readAsciiDoc],
  ['html htm xhtml', async () => (await import('./html/web-page.ts')).readWebPage],
  ['csv tsv', async () => (await import('./tables/csv.ts')).readCsv],
  ['jsonl ndjson', async () => (await import('./data/json-lines.ts')).readJsonLines],
  ['json', async () => (await import('./data/structured.ts')).readJson],
  ['yaml yml', async () => (await import('./data/structured.ts')).readYaml],
  ['vtt srt', async () => (await import('./markup/subtitles.ts')).readSubtitles],
];

/** These have no one encoding to guess, and their size says little of the work that they take. */
const BINARY_FORMATS: typeof TEXT_FORMATS = [
  ['pdf', async () => (await import('./pdf/pdf.ts')).readPdf],
  ['docx docm', async () => (await import('./office/docx.ts')).readDocx],
  ['xlsx xlsm', async () => (await import('./office/xlsx.ts')).readXlsx],
  ['pptx', async () => (await import('./office/pptx.ts')).readPptx],
  ['odt ods odp', async () => (await import('./office/odf.ts')).readOpenDocument],
  // Confluence's export for Word is MHTML under the name .doc.
  ['eml mhtml mht doc', async () => (await import('./email.ts')).readEmail],
  [PICTURES, async () => (await import('./picture.ts')).readPicture],
];

const REMEDIES: [extensions: string, remedy: string][] = [
  ['rtf pages', 'save it as DOCX or PDF'],
  ['ppt key', 'save it as PPTX or PDF'],
  ['xls xlsb numbers', 'save it as XLSX or CSV'],
  ['msg', 'save it as EML'],
  ['gdoc gsheet gslides', 'it only points to Google Drive, so export the document from there'],
  ['zip 7z rar tar gz tgz', 'unpack it'],
];

const byExtension = <T>(rows: [string, T][]) =>
  new Map(rows.flatMap(([extensions, value]) => extensions.split(' ').map((name) => [name, value] as const)));

const [TEXT_READERS, BINARY_READERS] = [byExtension(TEXT_FORMATS), byExtension(BINARY_FORMATS)];
const REMEDY_BY_EXTENSION = byExtension(REMEDIES);

const extensionOf = (path: string) => extname(path).slice(1).toLowerCase();

/** A file with no extension, such as README, is read as text. */
export function readerFor(path: string): (() => Promise<Reader>) | undefined {
  const extension = extensionOf(path) || 'txt';
  return TEXT_READERS.get(extension) ?? BINARY_READERS.get(extension);
}

/** Why a file has no reader, with the remedy if there is one. */
export const unsupportedCause = (path: string) =>
  ['its format is not supported', REMEDY_BY_EXTENSION.get(extensionOf(path))].filter(Boolean).join('; ');

export const isBinaryFormat = (path: string) => BINARY_READERS.has(extensionOf(path));
export const isPicture = (path: string) => PICTURES.split(' ').includes(extensionOf(path));
export const isArchive = (path: string) => extensionOf(path) === 'zip';
