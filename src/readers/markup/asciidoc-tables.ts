import { csvRows } from '../../text/csv.ts';

interface SourceCell {
  text: string;
  columns: number;
  rows: number;
  /** `h` is a header, and `a` holds blocks of its own. */
  style?: string;
}

const MAX_SPAN_CELLS = 100;
/** A bar, and before it what the cell spans (`2.3+`) or how often it repeats (`2*`), its alignment and its style. */
const CELL_START = /(?:(?<=^|\s)(?:(\d{1,3})?(?:\.(\d{1,3}))?([+*]))?[<^>]?(?:\.[<^>])?([adehlms])?)?(?<!\\)\|/g;

function splitCells(source: string): SourceCell[] {
  const starts = [...source.matchAll(CELL_START)];
  return starts.flatMap(({ 0: start, 1: across, 2: down, 3: operator, 4: style, index }, i) => {
    const text = source.slice(index + start.length, starts[i + 1]?.index).replaceAll('\\|', '|');
    const [columns = 1, rows = 1] = [across, down].map((count) => Math.min(Number(count) || 1, MAX_SPAN_CELLS));
    const cell = { text: text.trim(), columns, rows, style };
    return operator === '*' ? Array.from({ length: columns }, () => ({ ...cell, columns: 1 })) : cell;
  });
}

/** The number of columns in `cols="1,2"`, `cols="3*"` or `cols=3`. */
function declaredColumns(attributes: string): number | undefined {
  const [, quoted, bare] = /\bcols=(?:["']([^"']*)|([^,\]]*))/.exec(attributes) ?? [];
  const list = quoted ?? bare;
  if (!list) return undefined;
  if (/^\d+$/.test(list)) return Number(list);
  return list.split(/[,;]/).reduce((sum, column) => sum + Number(/^\s*(\d+)\*/.exec(column)?.[1] ?? 1), 0);
}

const widthOf = (cells: SourceCell[]) => cells.reduce((sum, { columns }) => sum + columns, 0);

/** Cells flow into rows of a fixed width, wherever the lines break. */
function splitRows(lines: string[], attributes: string): SourceCell[][] {
  const byLine = lines.filter(Boolean).map(splitCells);
  const width = declaredColumns(attributes) ?? widthOf(byLine.find((cells) => cells.length > 0) ?? []);
  // People end a row with a bar, as in Markdown. That empty cell would push every later cell one column along.
  const hasStrayBar = (line: string) => line.endsWith('|') && widthOf(splitCells(line)) === width + 1;
  const cells = splitCells(lines.map((line) => (hasStrayBar(line) ? line.slice(0, -1) : line)).join('\n'));

  const rows: SourceCell[][] = [];
  const filledColumns: number[] = [];
  let y = 0;
  for (const cell of cells) {
    while (y < rows.length && (filledColumns[y] ?? 0) >= width) y++;
    rows[y] ??= [];
    rows[y]?.push(cell);
    for (let i = y; i < y + cell.rows; i++) filledColumns[i] = (filledColumns[i] ?? 0) + cell.columns;
  }
  return rows;
}

/** AsciiDoc's way to pass HTML through. The blank lines let Markdown resume after it. */
const passThrough = (html: string) => `\n++++\n${html}\n\n++++\n`;

/**
 * Rewrites a table as HTML around cells that are still AsciiDoc. downdoc's own tables lose merged cells, which puts
 * values under the wrong header. `attributes` is the text in square brackets above the table.
 */
export function tableToHtml(delimiter: string, lines: string[], attributes: string): string {
  const isCsv = delimiter.startsWith(',') || /format="?[ct]sv/.test(attributes);
  const rows = isCsv
    ? csvRows(lines.join('\n')).map((row) => row.map((text): SourceCell => ({ text, columns: 1, rows: 1 })))
    : splitRows(lines, attributes);
  const firstLineIsRow = isCsv || splitCells(lines[0] ?? '').length === rows[0]?.length;
  const hasHeader =
    /\bheader\b/.test(attributes) || (firstLineIsRow && lines[1] === '' && !/noheader/.test(attributes));
  const cells = rows.flatMap((row, y) =>
    row.map(({ text, columns, rows: height, style }, x) => {
      const tag = style === 'h' || (hasHeader && y === 0) ? 'th' : 'td';
      const start = `${x === 0 ? '<tr>' : ''}<${tag} colspan="${columns}" rowspan="${height}">`;
      // `{empty}` keeps a cell such as ".5" or "- 3" from being read as a title or a list.
      const content = style === 'a' || !text ? text : `{empty}${text}`;
      return `${passThrough(start)}\n${content}\n${passThrough(`</${tag}>${x === row.length - 1 ? '</tr>' : ''}`)}`;
    }),
  );
  return passThrough('<table>') + cells.join('') + passThrough('</table>');
}
