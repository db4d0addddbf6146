import { csvSheet } from '../../text/csv.ts';
import { decodeTextFile } from '../text.ts';
import type { Content } from '../types.ts';
import { sheetContent } from './table.ts';

export function readCsv(bytes: Buffer): Content {
  return sheetContent(csvSheet(decodeTextFile(bytes)).map((row) => row.map((text) => ({ text }))));
}
