import { oneLine } from '../../infra/text.ts';

export const CELL_SEPARATOR = ' | ';

/** A table row that can be read alone, because each cell carries its column's header. */
export function rowText(headers: string[], cells: string[]): string {
  const labelled = cells.map((cell, column) => {
    const [header, value] = [oneLine(headers[column] ?? ''), oneLine(cell)];
    return value && header && header !== value ? `${header}: ${value}` : value;
  });
  return [...new Set(labelled)].filter(Boolean).join(CELL_SEPARATOR);
}
