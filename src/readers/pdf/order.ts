import { isDatum, isLabel, isListItem, isProse, isWordy } from './cell-text.ts';
import { gapBetween, isLevel, type Line, lastCell, lineBox, type Run, right, splitWhere } from './geometry.ts';

/** Lines that are drawn one below the other. */
type Stack = [Line, ...Line[]];

const MAX_STACK_STEP_EM = 4;
const MIN_COLUMN_CELLS = 3;

function splitStacks(lines: Line[]): Stack[] {
  return splitWhere(lines, ([cell], stack) => {
    const [above] = stack.at(-1) as Line;
    const drop = above.y - cell.y;
    return cell.angle !== above.angle || drop <= 0 || drop > Math.max(cell.height, above.height) * MAX_STACK_STEP_EM;
  });
}

/** Turns a table that is drawn column by column into rows. */
export function joinColumns(lines: Line[]): Line[] {
  const groups = splitWhere(splitStacks(lines), (stack, group) => !isNextColumn(stack, group));
  return groups.flatMap((stacks) => {
    if (stacks.length === 1) return stacks[0];
    const cells = stacks.slice(1).flat(2);
    const top = cells.reduce((highest, { y, height }) => Math.max(highest, y + height / 2), -Infinity);
    const bottom = cells.reduce((lowest, { y, height }) => Math.min(lowest, y - height / 2), Infinity);
    const within = stacks.map((stack) => stack.flat().filter(({ y }) => y <= top && y >= bottom));
    const left = stacks[0];
    // Text below the table is drawn straight after its last column, and so is part of that stack.
    const below = new Set((stacks.at(-1) as Stack).flat().filter((cell) => cell.x < (left.at(-1) as Line)[0].x + 1));
    const columns = within.map((column, i) => (i === 0 ? column : column.filter((cell) => !below.has(cell))));
    if (!isTable(columns)) return stacks.flat();
    const sorted = stacks.flat(2).sort((a, b) => b.y - a.y);
    return splitWhere(sorted, (cell, [first]) => !isLevel(cell, first)).map((row) => row.sort((a, b) => a.x - b.x));
  });
}

/** Whether most lines of a stack stand level with the first stack of a group, to the right of the last. */
function isNextColumn(stack: Stack, group: [Stack, ...Stack[]]): boolean {
  const [first] = group;
  const last = group.at(-1) as Stack;
  const [bottom] = first.at(-1) as Line;
  const beside = stack.filter(([cell]) => cell.y > bottom.y - cell.height / 2);
  const level = beside.filter(([cell]) => first.some((line) => line.length === 1 && isLevel(line[0], cell)));
  const isClear = ([cell]: Line) => last.every((line) => !isLevel(line[0], cell) || right(lastCell(line)) < cell.x);
  return (
    level.length >= MIN_COLUMN_CELLS - 1 &&
    level.length >= beside.length * 0.6 &&
    beside.every((line) => line.length === 1 && isClear(line))
  );
}

/** Columns of prose and lists stand side by side too. Two columns are a table only with labels or data in one. */
function isTable(columns: Run[][]): boolean {
  const isMostly = (test: (cell: Run) => boolean) => (column: Run[]) => column.filter(test).length > column.length / 2;
  if (columns.some(isProse) || columns.some(isMostly(isListItem)) || columns.every(isMostly(isWordy))) return false;
  if (columns.some(isMostly(isDatum)) || columns.some(isMostly(isLabel))) return true;
  return columns.length > 2 && columns.every((column) => column.length >= MIN_COLUMN_CELLS);
}

/**
 * Moves text that is drawn late to where it is seen: a title before the text below it, and a value that was filled in
 * to the end of its label's line. The second column of a page has nothing of the first below it, so it stays.
 */
export function placeLateText(lines: Line[]): Line[] {
  const placed: Line[] = [];
  for (const stack of splitStacks(lines)) {
    const labels = stack.map((line) => placed.findLast((other) => isLabelOf(other, line, stack.length === 1)));
    if (labels.every(Boolean)) {
      for (const [i, line] of stack.entries()) labels[i]?.push(...line);
      continue;
    }
    const boxes = stack.map(lineBox);
    const bottom = boxes.at(-1) as Run;
    const at = placed.findIndex((line) => {
      if (line[0].angle !== bottom.angle || line[0].y > bottom.y - bottom.height / 2) return false;
      const below = lineBox(line);
      return boxes.some((box) => gapBetween(box, below) < -box.height / 2);
    });
    placed.splice(at < 0 ? placed.length : at, 0, ...stack);
  }
  return placed;
}

function isLabelOf(line: Line, [value]: Line, isAlone: boolean): boolean {
  const label = lastCell(line);
  if (!isLevel(label, value) || right(label) > value.x || isLabel(value)) return false;
  return isLabel(label) || (isAlone && !isWordy(label) && value.x - right(label) < value.height * 10);
}
