import { gapBetween, type Line, lastCell, lineBox, MAX_ROW_STEP_EM, right, stepEm } from './geometry.ts';
import { isHeader, isPairs, isValue, linesBelow, offset } from './headers.ts';

/** Gives each header one line, with one cell for each column. */
export function repairHeaders(lines: Line[]): Line[] {
  const repaired: Line[] = [];
  for (const [i, drawn] of lines.entries()) {
    const line = splitCrowded(drawn, lines[i + 1] ?? drawn);
    const upper = repaired.at(-1);
    const header = upper && upper.length > 1 && stepEm(line, upper) < MAX_ROW_STEP_EM && joinTiers(upper, line);
    if (header && isHeader(header, { below: linesBelow(lines, i), isAfterBreak: false }))
      repaired.splice(-1, 1, header);
    else repaired.push(line);
  }
  return repaired;
}

/** Divides periods that stand as close as words, such as "Q1-25 Q2-25", among the figures below them. */
function splitCrowded(line: Line, below: Line): Line {
  if (below.length <= line.length) return line;
  return line.flatMap((cell) => {
    const words = cell.text.split(' ');
    const figures = below.filter((other) => gapBetween(cell, other) < 0);
    const isCrowded =
      figures.length === words.length && figures.every(isValue) && words.every((word) => /\d/.test(word));
    return isCrowded && words.length > 1
      ? figures.map(({ x, width }, i) => ({ ...cell, text: words[i] ?? '', x, width }))
      : cell;
  }) as Line;
}

/** Joins two lines of labels into one header, where each upper label stands over an equal share of the lower ones. */
function joinTiers(upper: Line, below: Line): Line | undefined {
  // A label that is centred on both lines is already in each.
  const lower = below.filter((cell) => !upper.some(({ x, text }) => x === cell.x && text === cell.text));
  if (lower.some(isValue) || upper.some(isValue) || isPairs(below, false)) return undefined;
  // The first of the lower labels may name the row labels, and then belongs to no group.
  for (const parts of [lower, lower.slice(1)]) {
    const [first] = parts;
    const groups = upper.filter((cell) => first && cell.x < right(lastCell(below)) && right(cell) > first.x);
    const share = parts.length / groups.length;
    if (!Number.isInteger(share) || share < 2) continue;
    const fits = groups.every((group, i) => {
      const span = lineBox(parts.slice(i * share, (i + 1) * share) as Line);
      return offset(group, span) < group.height * (groups.length > 1 ? 1.5 : 0.5);
    });
    if (!fits) continue;
    const named = parts.map((cell, i) => ({ ...cell, text: `${groups[Math.floor(i / share)]?.text} ${cell.text}` }));
    const others = [...upper, ...lower].filter((cell) => !groups.includes(cell) && !parts.includes(cell));
    return [...others, ...named].sort((a, b) => a.x - b.x) as Line;
  }
  return undefined;
}
