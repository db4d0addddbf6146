import { isProse, isWordy } from './cell-text.ts';
import { isSameSize, type Line, lastCell, lineBox, lineText, type Run, right, splitWhere, stepEm } from './geometry.ts';

/** The widest space in a justified line, and the widest line spacing of a paragraph, as multiples of the font size. */
const MAX_SPACE_EM = 3;
const MAX_LEADING_EM = 1.7;
const MAX_EDGE_ERROR_PT = 0.5;

/** Closes the wide spaces of justified text. Unlike the gaps between columns, they do not run on through other lines. */
export function closeWideSpaces(drawn: Line[]): Line[] {
  const lines = joinJustified(drawn);
  return lines.map((line, i) => {
    const [first, ...rest] = line;
    const neighbours = [lines[i - 1], lines[i + 1]].filter(
      (other): other is Line => other !== undefined && Math.abs(other[0].y - first.y) < first.height * 3,
    );
    const paragraph = neighbours.filter(
      ([other]) =>
        isSameSize(other, first) &&
        Math.abs(other.y - first.y) < first.height * MAX_LEADING_EM &&
        Math.abs(other.x - first.x) < first.height * 3,
    );
    const joined: Line = [{ ...first }];
    for (const cell of rest) {
      const last = lastCell(joined);
      const isSpace =
        cell.x - right(last) < cell.height * MAX_SPACE_EM &&
        paragraph.some((other) => other[0].x < right(last) && right(lastCell(other)) > right(last)) &&
        !neighbours.some((other) => sharesGap(other, last, cell));
      if (isSpace) Object.assign(last, { text: `${last.text} ${cell.text}`, width: right(cell) - last.x });
      else joined.push({ ...cell });
    }
    return joined;
  });
}

/** In a narrow column a space may be of any width, but each line starts and ends exactly where a line of prose does. */
function joinJustified(lines: Line[]): Line[] {
  const blocks = splitWhere(lines, (line, block) => {
    const above = block.at(-1) as Line;
    const [box, other] = [lineBox(line), lineBox(above)];
    const isFlush = Math.abs(box.x - other.x) + Math.abs(box.width - other.width) < MAX_EDGE_ERROR_PT;
    return !isFlush || stepEm(line, above) > MAX_LEADING_EM;
  });
  return blocks.flatMap((block) => {
    const prose = block.filter((line) => line.length === 1 && isWordy(line[0]));
    if (prose.length === 0 || prose.length < block.length / 4) return block;
    return block.map((line): Line => [{ ...lineBox(line), text: lineText(line) }]);
  });
}

/** Whether a line has a gap in the place of the one between `before` and `after`. */
function sharesGap(line: Line, before: Run, after: Run): boolean {
  // Spaces after two full stops meet by chance, but then the next words hardly start in the same place.
  const endsSentence = /[\p{L}\d)][.!?]$/u.test(before.text);
  return line.slice(1).some((cell, i) => {
    const shared = Math.min(cell.x, after.x) - Math.max(right(line[i] as Run), right(before));
    return shared > after.height * 0.5 && (!endsSentence || Math.abs(cell.x - after.x) < after.height * 0.05);
  });
}

/** Reorders columns of prose that are drawn line by line. They look like a table, but sentences run on downwards. */
export function separateProse(lines: Line[]): Line[] {
  const ordered: Line[] = [];
  for (let at = 0; at < lines.length; ) {
    const top = lines[at] as Line;
    const columns = top.map((cell) => [cell]);
    const columnOf = (cell: Run) => columns[top.findIndex(({ x }) => Math.abs(x - cell.x) < cell.height * 2.5)];
    let end = at + 1;
    for (; top.length > 1 && top.every(isWordy) && lines[end]?.every(columnOf); end++) {
      for (const cell of lines[end] ?? []) columnOf(cell)?.push(cell);
    }
    const isAllProse = columns.every(isProse);
    ordered.push(...(isAllProse ? columns.flat().map((cell): Line => [cell]) : [top]));
    at = isAllProse ? end : at + 1;
  }
  return ordered;
}
