import { parseDate } from '../../text/dates.ts';
import { oneLine, parseWebUrl } from '../../text/text.ts';
import { recordBlocks, rowText } from '../tables/table.ts';
import type { Block } from '../types.ts';
import { isRecord, type Value } from './json.ts';

/** Level 1 is the document's title. */
export const TOP_RECORD_LEVEL = 2;

const TITLE = /^(title|heading|subject|question)$/i;
const BODY = /^(text|content|body|answer)$/i;
const URL_KEY = /^(url|link|permalink|(source|html|web|canonical)_?url)$/i;
const DATE_KEY = /^(date|(updated|modified|published|created)(_?at)?)$/i;

type Field = [path: string, value: string];

export const isPlain = (value: Value): boolean =>
  Array.isArray(value) ? value.every((item) => typeof item !== 'object' || item === null) : !isRecord(value);

/** Every value with its key path, as in `owner.team`. */
function flatten(value: Value, path = ''): Field[] {
  if (value === null || value === '') return [];
  if (isPlain(value)) {
    const items = [value].flat().filter((item) => item !== null);
    return [[path, items.join(', ').normalize('NFC')]];
  }
  return Object.entries(value).flatMap(([key, inner]) => flatten(inner, path ? `${path}.${key}` : key));
}

const row = (fields: Field[]) =>
  rowText(
    fields.map(([path]) => path),
    fields.map(([, value]) => value),
  );

export const recordRow = (record: Value) => row(flatten(record));

/** A record with a title, and a text or an address, as a section that is cited with its own address and date. */
export function recordSection(record: Value, level: number): Block[] | undefined {
  if (!isRecord(record) || !Object.keys(record).some((key) => TITLE.test(key))) return undefined;
  const fields = flatten(record);
  const [title, body] = [TITLE, BODY].map((name) => fields.find(([key]) => name.test(key)));
  const url = fields.find(([key, value]) => URL_KEY.test(key) && parseWebUrl(value));
  const date = fields.find(([key, value]) => DATE_KEY.test(key) && parseDate(value) !== undefined);
  if (!title || !(body || url)) return undefined;
  // Without a text, the record lists a thing, and its address and date may be just what is asked for.
  const used = body ? [title, body, url, date] : [title];
  const texts = [...(body?.[1].split('\n').map(oneLine) ?? []), row(fields.filter((field) => !used.includes(field)))];
  return [
    { kind: 'heading', level, text: oneLine(title[1]), url: parseWebUrl(url?.[1]), date: parseDate(date?.[1]) },
    ...texts.filter(Boolean).map((text) => ({ kind: 'text', text }) as const),
  ];
}

/** Rows come before sections, because after one they would be cited under its heading and address. */
export function rowsThenSections(items: (string | Block[])[]): Block[] {
  const rows = items.filter((item) => typeof item === 'string');
  return [...recordBlocks(rows, items.length), ...items.filter((item) => typeof item !== 'string').flat()];
}
