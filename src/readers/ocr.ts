import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';
import { delimiter, join } from 'node:path';
import { NewsdeskError } from '../errors.ts';
import { MINUTE } from '../infra/clock.ts';
import { oneLine } from '../text/text.ts';

export const INSTALL_OCR = 'apt-get install tesseract-ocr poppler-utils (on a Mac: brew install tesseract poppler)';

const TIMEOUT_MS = 2 * MINUTE;
const MAX_OUTPUT_BYTES = 100e6;
/** The long side of a page. For A4 that is 300 dots per inch, which tesseract reads best. */
const PAGE_PIXELS = 3500;
/** Each language slows tesseract down. More than this suggests that all were installed, not chosen, so only English is used. */
const MAX_LANGUAGES = 4;
/** Out of 100. Below this, a line is mostly a photograph or a logo that was taken for letters. */
const MIN_LINE_CONFIDENCE = 60;

const isInstalled = (command: string) =>
  (process.env.PATH ?? '/usr/bin:/bin')
    .split(delimiter)
    .some((folder) => ['', '.exe'].some((extension) => existsSync(join(folder, command + extension))));

export const hasOcr = () => isInstalled('tesseract') && isInstalled('pdftoppm');

/** Runs a program on one core, at a low priority and without Newsdesk's secrets, so that it delays no answer. */
function run(command: string, args: string[], input?: Uint8Array, signal?: AbortSignal): Promise<Buffer> {
  const { PATH, TESSDATA_PREFIX } = process.env;
  const env = { PATH, TESSDATA_PREFIX, OMP_THREAD_LIMIT: '1' };
  return new Promise((resolve, reject) => {
    const options = { env, signal, encoding: 'buffer', timeout: TIMEOUT_MS, maxBuffer: MAX_OUTPUT_BYTES } as const;
    const child = execFile(command, args, options, (cause, output, complaint) => {
      if (!cause) return resolve(output);
      const why = cause.killed ? 'it took too long' : oneLine(String(complaint).trim().split('\n').at(-1) ?? '');
      reject(new NewsdeskError(`${command} failed (${why || cause.code})`, { code: 'unreadable', cause }));
    });
    // A program that stops early closes the pipe, and its exit status has the cause.
    child.stdin?.on('error', () => {}).end(input);
    // Under `nice`, the inherited priority may be lower already, and only root may raise it.
    if (child.pid) setPriority(child.pid, Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
  });
}

/** The options that name the installed languages, and that have a turned page set upright if tesseract has the data for that. */
async function languageOptions(): Promise<string[]> {
  const listed: string[] = String(await run('tesseract', ['--list-langs'])).match(/^\w+$/gm) ?? [];
  const languages = listed.filter((name) => name !== 'osd');
  const chosen = languages.length > 0 && languages.length <= MAX_LANGUAGES ? languages.join('+') : 'eng';
  return ['-l', chosen, ...(listed.includes('osd') ? ['--psm', '1'] : [])];
}

/** Joins tesseract's table of words into lines, with a blank line between paragraphs. */
function parseWords(table: string): string {
  const lines: { text: string[]; confidence: number }[] = [];
  for (const row of table.split('\n')) {
    const [level, , , , , , , , , , confidence, word = ''] = row.split('\t');
    // Level 3 opens a paragraph, level 4 a line, and level 5 is a word.
    if (level === '3' || level === '4') lines.push({ text: [], confidence: 0 });
    const line = lines.at(-1);
    if (level !== '5' || !line || !word.trim()) continue;
    line.text.push(word);
    line.confidence += Number(confidence);
  }
  return lines
    .filter(({ text, confidence }) => confidence >= text.length * MIN_LINE_CONFIDENCE)
    .map(({ text }) => text.join(' '))
    .join('\n')
    .trim();
}

/** The text on a page of a PDF, or in a picture that `readPicture` has accepted. */
export async function recognisePage(file: Uint8Array, page: number | undefined, signal?: AbortSignal): Promise<string> {
  const range = ['-f', String(page), '-l', String(page)];
  const picture = page
    ? await run('pdftoppm', [...range, '-scale-to', String(PAGE_PIXELS), '-gray', '-'], file, signal)
    : file;
  const args = ['stdin', 'stdout', ...(await languageOptions()), '-c', 'tessedit_create_tsv=1'];
  return parseWords(String(await run('tesseract', args, picture, signal)));
}
