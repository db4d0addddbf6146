import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { hasColours, printable, terminalText } from '../../adapters/terminal/render.ts';
import type { Reply } from '../../src/chat/types.ts';
import { errorCode, UsageError } from '../../src/errors.ts';
import { decodeText } from '../../src/text/decode.ts';

export interface OutputOptions {
  json?: boolean;
}

export const printJson = (value: unknown) => console.log(JSON.stringify(value));

export const print = (text: string) => console.log(printable(text));

/** Prints a message for the operator to standard error. */
export const tell = (text: string) => console.error(printable(text));

export const printReply = (reply: Reply) => console.log(terminalText(reply, Date.now(), hasColours(process.stdout)));

/** The words of the command line as one input or, with none, each line of standard input. */
export function inputs(words: string[], example: string): Iterable<string> | AsyncIterable<string> {
  const given = words.join(' ').trim();
  if (given) return [given];
  if (words.length > 0 || process.stdin.isTTY) throw new UsageError(`There is nothing to look for. Try: ${example}`);
  return readLines(process.stdin);
}

async function* readLines(input: NodeJS.ReadableStream): AsyncGenerator<string> {
  for await (const line of createInterface({ input })) if (line.trim()) yield line.trim();
}

/** An Excel or OpenDocument workbook. Both are ZIP archives, whose part names and media type are stored as plain text. */
const isWorkbook = (bytes: Buffer) =>
  bytes.toString('latin1', 0, 4) === 'PK\x03\x04' &&
  ['xl/workbook.', 'opendocument.spreadsheet'].some((mark) => bytes.includes(mark));

/** Reads a file that the operator named and passes its text to `use`. Usage errors are prefixed with the file name. */
export async function readUserFile<T>(file: string, use: (text: string) => T | Promise<T>): Promise<T> {
  const bytes = await readFile(file).catch((error) => {
    throw new UsageError(`${file} cannot be read (${errorCode(error)}). Check the path.`, { cause: error });
  });
  if (isWorkbook(bytes))
    throw new UsageError(`${file} is a workbook. Save its sheet as CSV, and name that file instead.`);
  try {
    return await use(decodeText(bytes));
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${file}: ${error.message}`, { cause: error }) : error;
  }
}

/** How the operator runs a command: by name or, in a checkout, through npm. */
export const commandLine = (command: string) =>
  process.env.npm_lifecycle_event === 'start' ? `npm start -- ${command}` : `newsdesk ${command}`;

/** Resolves on SIGTERM or SIGINT. */
export const stopSignal = () => Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);
