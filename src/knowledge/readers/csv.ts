import { csvRows, filledCells } from '../../infra/csv.ts';
import { recordBlocks, rowText } from './table.ts';
import { textOf } from './text.ts';
import type { Content } from './types.ts';

export function readCsv(bytes: Buffer): Content {
  const rows = csvRows(textOf(bytes));
  // A title or a note above the header fills fewer cells than the header does.
  const width = Math.max(...rows.slice(0, 50).map(filledCells));
  const headerAt = rows.findIndex((row) => filledCells(row) >= Math.min(width, Math.max(2, width * 0.6)));
  const [header = [], ...records] = rows.slice(headerAt);
  const above = rows.slice(0, headerAt).map((row) => rowText([], row));
  const lines = records.length > 0 ? records.map((cells) => rowText(header, cells)) : [rowText([], header)];
  return { title: above[0], blocks: recordBlocks([...above.slice(1), ...lines]) };
}
