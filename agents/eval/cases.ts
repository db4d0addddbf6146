import { z } from 'zod';
import { errorMessage, UsageError } from '../../src/errors.ts';
import { csvRows } from '../../src/text/csv.ts';
import { clip, oneLine } from '../../src/text/text.ts';
import { words } from '../../src/text/words.ts';

export interface Case {
  /** The line of the file on which the case starts. */
  line: number;
  question: string;
  /** Any one of them is a right answer. */
  references: string[];
}

const QUESTION_NAMES = ['question', 'query', 'user_input'];
/** In order of preference: next to `ground_truth`, `answer` is what some system said. */
const REFERENCE_NAMES = [
  'reference',
  'reference_answer',
  'expected_response',
  'expected_answer',
  'ground_truth',
  'answer',
];

const scalar = z.union([z.string(), z.number(), z.boolean()]).transform(String);
const referenceSchema = z.union([scalar, z.array(scalar)]).nullish();
const recordSchema = z.record(z.string(), z.unknown());

const fail = (line: number, cause: string) => new UsageError(`line ${line}: ${cause}`);
const shown = (text: string) => `"${clip(oneLine(text), 80)}"`;

/** Normalises a column name, so that "Expected Response", "expectedResponse" and "expected_responses" match. */
const normaliseName = (name: string) => words(name.replace(/[\W_]/g, '')).join('').replace(/s$/, '');

/** The positions of the names that are among `wanted`, the preferred one first. */
const positions = (names: string[], wanted: string[]) =>
  wanted.flatMap((want) => names.flatMap((name, i) => (normaliseName(name) === normaliseName(want) ? i : [])));

function pick(line: number, names: string[], wanted: string[]): number {
  const [first = -1, second = -1] = positions(names, wanted);
  const [name, next] = [names[first], names[second]];
  if (name && next && normaliseName(name) === normaliseName(next))
    throw fail(line, `${shown(name)} is there twice. Remove one.`);
  return first;
}

function toCase(line: number, question: unknown, reference: unknown): Case {
  if (typeof question !== 'string' && question != null) throw fail(line, 'the question must be text.');
  if (!question?.trim()) throw fail(line, 'the question is empty. Write one, or remove the row.');
  const parsed = referenceSchema.safeParse(reference);
  if (!parsed.success) throw fail(line, 'the reference answer must be text, a number or a list of those.');
  const references = [parsed.data ?? []].flat().map((text) => text.trim());
  // A dash is how people leave a cell empty.
  return { line, question: question.trim(), references: references.filter((text) => words(text).length > 0) };
}

function jsonCase(text: string, line: number): Case {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw fail(line, `it is not valid JSON (${errorMessage(error)}). Put one whole object on each line.`);
  }
  const record = recordSchema.safeParse(value).data;
  if (!record) throw fail(line, 'it is not an object. Write it as {"question": "…"}.');
  const [names, values] = [Object.keys(record), Object.values(record)];
  const question = pick(line, names, QUESTION_NAMES);
  if (question < 0) throw fail(line, `it has none of the fields ${QUESTION_NAMES.join(', ')}.`);
  return toCase(line, values[question], values[pick(line, names, REFERENCE_NAMES)]);
}

/** CSV rows with their line numbers. Rows may be empty or span lines, so each is located by searching for its words. */
function numberedRows(text: string): { line: number; cells: string[] }[] {
  let [offset, line] = [0, 1];
  return csvRows(text).map((cells) => {
    const lines = (cells.join(' ').match(/[^\s"]+/g) ?? []).map((piece) => {
      const end = text.indexOf(piece, offset) + piece.length;
      line += text.slice(offset, end).split('\n').length - 1;
      offset = end;
      return line;
    });
    return { line: lines[0] ?? line, cells };
  });
}

function csvCases(text: string): Case[] {
  const rows = numberedRows(text);
  // A title or a note may stand above the header.
  const headers = rows.slice(0, 10).filter(({ cells }) => positions(cells, QUESTION_NAMES).length > 0);
  const header = headers.find(({ cells }) => positions(cells, REFERENCE_NAMES).length > 0) ?? headers[0];
  if (!header) {
    if (!rows[0]) return [];
    const cause = `${shown(rows[0].cells.join(', '))} names no column of questions`;
    throw fail(rows[0].line, `${cause}. Add a header with one of ${QUESTION_NAMES.join(', ')}.`);
  }
  const question = pick(header.line, header.cells, QUESTION_NAMES);
  const reference = pick(header.line, header.cells, REFERENCE_NAMES);
  // Concatenated files repeat their header.
  const body = rows.filter(({ line, cells }) => line > header.line && cells.join() !== header.cells.join());
  return body.map(({ line, cells }) => {
    const extra = cells.slice(header.cells.length).find((cell) => cell.trim());
    if (extra) throw fail(line, `${shown(extra)} is past the last column. Put quotes around text that has a comma.`);
    return toCase(line, cells[question], cells[reference]);
  });
}

/** The questions of a CSV or JSON Lines text. The content decides which it is, whatever the file is called. */
export function parseCases(whole: string): Case[] {
  // A file copied from a chat comes fenced. The fences become blank lines, so the line numbers hold.
  const text = whole.replace(/^(\s*)```\w*(\n[\s\S]*\n)```\s*$/, '$1$2');
  if (text.includes('\0')) throw new UsageError('it is not a text file. Save it as CSV or JSON Lines.');
  if (/^\s*\[\s*[{"\]]/.test(text))
    throw fail(1, 'it is a JSON array. Put one object on each line, as `jq -c ".[]"` does.');
  const cases = /^\s*\{/.test(text)
    ? text.split('\n').flatMap((line, i) => (line.trim() ? jsonCase(line.trim(), i + 1) : []))
    : csvCases(text);
  if (cases.length === 0) throw new UsageError('it holds no questions.');
  return cases;
}
