import { clip, oneLine } from '../../text/text.ts';
import { decodeTextFile } from '../text.ts';
import type { Block, Content } from '../types.ts';
import { hideCredentials } from './credentials.ts';
import { isRecord, parseJson, type Value } from './json.ts';
import { isPlain, recordRow, recordSection, rowsThenSections, TOP_RECORD_LEVEL } from './records.ts';
import { parseYaml } from './yaml.ts';

/** A record up to this size reads as one row. A larger one is divided into sections by its keys. */
const MAX_ROW_CHARS = 600;
const MAX_NAMED_KEYS = 5;
const MAX_KEY_CHARS = 60;

export function readJson(bytes: Buffer): Content {
  const text = decodeTextFile(bytes);
  const whole = parseJson(text);
  if (whole !== undefined) return readValue(whole);
  // Some programs write JSON Lines under this extension.
  const records: Value[] = [];
  for (const line of text.split('\n').filter((line) => line.trim())) {
    const record = parseJson(line);
    if (record === undefined) throw new Error('it is not valid JSON');
    records.push(record);
  }
  return readValue(records);
}

export function readYaml(bytes: Buffer): Content {
  const documents = parseYaml(decodeTextFile(bytes)).filter(Boolean);
  return readValue(documents.length === 1 ? (documents[0] as Value) : documents);
}

function readValue(value: Value): Content {
  const { shown, hiddenKeys } = hideCredentials(value);
  const names = hiddenKeys.slice(0, MAX_NAMED_KEYS).map((key) => clip(oneLine(key), MAX_KEY_CHARS));
  const list = names.join(', ') + (hiddenKeys.length > names.length ? ' and more' : '');
  return {
    blocks: recordSection(shown, TOP_RECORD_LEVEL) ?? valueBlocks(shown, TOP_RECORD_LEVEL),
    unread: list ? [`its values that look like credentials are left out (${list})`] : undefined,
  };
}

/** The content of a list or a map. `level` is that of any headings within it. */
function valueBlocks(value: Value, level: number): Block[] {
  if (Array.isArray(value)) {
    return rowsThenSections(
      value.map(
        (item, i) =>
          recordSection(item, level) ?? shortRow(item) ?? section(recordName(item) ?? `item ${i + 1}`, item, level),
      ),
    );
  }
  if (!isRecord(value)) return rowsThenSections([recordRow(value)]);
  const plain = Object.entries(value).filter(([, inner]) => isPlain(inner));
  const nested = Object.entries(value).filter(([, inner]) => !isPlain(inner));
  const row = shortRow(Object.fromEntries(plain));
  return rowsThenSections([
    ...(row === undefined ? plain.map(([key, inner]) => recordRow({ [key]: inner })) : [row]),
    ...nested.map(([key, inner]) => {
      const short = isRecord(inner) && !recordSection(inner, level) ? shortRow(inner) : undefined;
      return short === undefined ? section(key, inner, level) : short && `${oneLine(key)}: ${short}`;
    }),
  ]);
}

const section = (name: string, value: Value, level: number): Block[] => [
  { kind: 'heading', level, text: oneLine(name) || 'item' },
  ...(recordSection(value, level + 1) ?? valueBlocks(value, level + 1)),
];

const holdsRecordList = (value: Value): boolean =>
  Array.isArray(value) ? !isPlain(value) : isRecord(value) && Object.values(value).some(holdsRecordList);

/** Undefined for a value that is too large for a row, or that holds records which need rows of their own. */
function shortRow(value: Value): string | undefined {
  if (holdsRecordList(value)) return undefined;
  const row = recordRow(value);
  return row.length <= MAX_ROW_CHARS || isPlain(value) ? row : undefined;
}

/** What a record in a list is called, such as "ledger" or, in Kubernetes, "Deployment ledger". */
function recordName(record: Value): string | undefined {
  if (!isRecord(record)) return undefined;
  const { kind, metadata } = record;
  if (typeof kind === 'string' && isRecord(metadata) && typeof metadata.name === 'string')
    return `${kind} ${metadata.name}`;
  return [record.name, record.title, record.id].find((name): name is string => typeof name === 'string' && name !== '');
}
