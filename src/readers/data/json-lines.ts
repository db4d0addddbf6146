import { oneLine } from '../../text/text.ts';
import { decodeTextFile } from '../text.ts';
import type { Content } from '../types.ts';
import { parseJson } from './json.ts';
import { recordRow, recordSection, rowsThenSections, TOP_RECORD_LEVEL } from './records.ts';

/** A record with a title and a text reads as a section. Any other reads as a table row. */
export function readJsonLines(bytes: Buffer): Content {
  const text = decodeTextFile(bytes);
  const lines = text.split('\n').filter((line) => line.trim());
  // Some programs write one JSON array under this extension.
  const whole = parseJson(text);
  const records = whole === undefined ? lines.map(parseJson) : Array.isArray(whole) ? whole : [whole];
  if (records.length > 0 && records.every((record) => record === undefined))
    throw new Error('none of its lines is JSON');

  const items = records.map((record, i) =>
    // A line that is not valid JSON is indexed as plain text.
    record === undefined ? oneLine(lines[i] ?? '') : (recordSection(record, TOP_RECORD_LEVEL) ?? recordRow(record)),
  );
  return { blocks: rowsThenSections(items) };
}
