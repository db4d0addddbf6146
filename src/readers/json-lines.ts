import { oneLine } from '../text/text.ts';
import { recordBlocks, rowText } from './table.ts';
import { decodeTextFile } from './text.ts';
import type { Block, Content } from './types.ts';

const TITLE = /^(title|heading|subject)$/i;
const BODY = /^(text|content|body)$/i;

/** A record with a title and a text reads as a section. Any other reads as a table row. */
export function readJsonLines(bytes: Buffer): Content {
  const lines = splitRecords(decodeTextFile(bytes));
  const records = lines.map(parseFields);
  if (lines.length > 0 && !records.some(Boolean)) throw new Error('none of its lines is JSON');

  const blocks = records.flatMap((fields, i): Block[] => {
    // A line that is not valid JSON is indexed as plain text.
    if (!fields) return recordBlocks([oneLine(lines[i] ?? '')], lines.length);
    const [title, body] = [TITLE, BODY].map((name) => fields.find(([key]) => name.test(key)));
    if (!title || !body) return recordBlocks([row(fields)], lines.length);
    const texts = [
      ...body[1].split('\n').map(oneLine),
      row(fields.filter((field) => field !== title && field !== body)),
    ];
    return [
      { kind: 'heading', level: 2, text: oneLine(title[1]) },
      ...texts.filter(Boolean).map((text) => ({ kind: 'text', text }) as const),
    ];
  });
  return { blocks };
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:e[-+]?\d+)?/gi;

/** Keeps numbers as they are written: a double would round a long id, and turn version 1.10 into 1.1. */
const parseExactly = (json: string): unknown =>
  JSON.parse(json.replace(STRING_OR_NUMBER, (token) => (token.startsWith('"') ? token : `"${token}"`)));

/** Some programs write one JSON array under this extension. */
function splitRecords(text: string): string[] {
  try {
    return [parseExactly(text)].flat().map((record) => JSON.stringify(record));
  } catch {
    return text.split('\n').filter((line) => line.trim());
  }
}

type Field = [name: string, value: string];

const row = (fields: Field[]) =>
  rowText(
    fields.map(([name]) => name),
    fields.map(([, value]) => value),
  );

function parseFields(line: string): Field[] | undefined {
  try {
    return flatten(parseExactly(line), '');
  } catch {
    return undefined;
  }
}

function flatten(value: unknown, name: string): Field[] {
  if (value === null || value === '') return [];
  if (typeof value !== 'object') return [[name, String(value).normalize('NFC')]];
  if (Array.isArray(value) && value.every((item) => typeof item !== 'object')) return [[name, value.join(', ')]];
  return Object.entries(value).flatMap(([key, inner]) => flatten(inner, name ? `${name}.${key}` : key));
}
