import { isMostlyRightToLeft, isRightToLeft, sortVisually } from './bidi.ts';
import { type Line, type Run, right, splitWhere } from './geometry.ts';
import { type Letter, toCell } from './words.ts';

/** The narrowest gap between two cells, as a multiple of the font size. */
const MIN_CELL_GAP_EM = 0.8;

/** A first cell that only numbers or ticks the text after it. */
const LIST_MARKER = /^([o*+–✓✔☐☑☒-]|\(?(\d{1,3}|[a-z]|[ivx]+)[.)])$/;
const BULLETS = '•●○◦▪▫■◆◇‣⁃∙·►▶➢➤❖';
const LEADING_BULLET = new RegExp(`^[${BULLETS}] ?(?=[^${BULLETS} ])`);
const PREFIX = /^(\p{Sc}|\[[x ]\])$/u;
/** A dot that is further than this from the next cell is a mark in a table, unless it leads the line. */
const MAX_BULLET_GAP_EM = 2;

/** Joins glyphs into lines, in the order in which the file draws them, which follows columns of prose. */
export function buildLines(glyphs: Run[]): Line[] {
  const isPageRightToLeft = isMostlyRightToLeft(glyphs.map(({ text }) => text));
  return splitBaselines(glyphs).flatMap((baseline) => {
    const hasRightToLeft = baseline.some(({ text }) => isRightToLeft(text));
    const letters = removeSpaces(hasRightToLeft ? sortVisually(baseline) : baseline);
    const stepsBack = (letter: Run, before: Run[]) => letter.x < (before.at(-1) as Run).x - letter.height;
    return splitWhere(letters, stepsBack).flatMap((line) => {
      const cells = splitWhere(line, startsCell).map((cell) => toCell(cell, isPageRightToLeft));
      // A right-to-left page is mirrored, so that its columns and list markers are found like any others.
      const ordered = isPageRightToLeft ? cells.map((cell) => ({ ...cell, x: -right(cell) })).reverse() : cells;
      const [first, ...rest] = attachMarkers(ordered.filter(({ text }) => text));
      return first ? [[first, ...rest] satisfies Line] : [];
    });
  });
}

function splitBaselines(glyphs: Run[]): Run[][] {
  return splitWhere(glyphs, (glyph, line) => {
    const last = line.at(-1) as Run;
    const isFar = glyph.x - right(last) > glyph.height * MIN_CELL_GAP_EM;
    const reach = Math.max(glyph.height, last.height) * (isFar ? 0.5 : 0.6);
    return glyph.angle !== last.angle || Math.abs(glyph.y - last.y) > reach;
  });
}

function removeSpaces(glyphs: Run[]): Letter[] {
  const letters: Letter[] = [];
  let isSpaced = false;
  for (const glyph of glyphs) {
    const { text, x, y, width, height, angle, isBold } = glyph;
    const isSpace = !text.trim();
    // Spreading the glyph would take several times as long.
    if (!isSpace) letters.push({ text, x, y, width, height, angle, isBold, isSpaced });
    isSpaced = isSpace;
  }
  return letters;
}

function startsCell(letter: Run, cell: Run[]): boolean {
  const last = cell.at(-1) as Run;
  return letter.x - right(last) > Math.max(letter.height, last.height) * MIN_CELL_GAP_EM;
}

/** Joins a list marker, tick box or currency sign to the cell after it, and makes all bullets alike. */
function attachMarkers(cells: Run[]): Run[] {
  const leads = (marker: Run, cell: Run) =>
    PREFIX.test(marker.text) ||
    (cells.length === 2 && LIST_MARKER.test(marker.text)) ||
    (BULLETS.includes(marker.text) &&
      (marker === cells[0] || cell.x - right(marker) < cell.height * MAX_BULLET_GAP_EM));
  const joined: Run[] = [];
  for (const cell of cells) {
    const last = joined.at(-1);
    if (last && leads(last, cell)) {
      const text = `${last.text.replace(/^o$/, '•')} ${cell.text}`;
      joined[joined.length - 1] = { ...cell, text, x: last.x, width: right(cell) - last.x };
    } else joined.push(cell);
  }
  for (const cell of joined) cell.text = cell.text.replace(LEADING_BULLET, '• ');
  return joined;
}
