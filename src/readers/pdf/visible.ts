import type { Drawing } from './drawing.ts';
import { type Box, centre, type Run, right } from './geometry.ts';
import { isCoveredByPictures } from './scans.ts';

/** The side of the squares by which glyphs are looked up. */
const GRID_PT = 2;

/** The glyphs that a person reads: on the page, inked, once each, and not struck out. */
export function visibleGlyphs({ glyphs, invisible, shapes, pictures }: Drawing, page: Box, strikeOuts: Box[]): Run[] {
  const isOnPage = (glyph: Run) =>
    glyph.angle !== 0 ||
    (right(glyph) >= 0 && glyph.x <= page.width && glyph.y > -glyph.height && glyph.y < page.height);
  // Text without ink is the recognised text of a scan, unless there is no picture for it to stand for.
  const hasScan = isCoveredByPictures(pictures, page);
  const shown = glyphs.filter((glyph) => isOnPage(glyph) && (hasScan || !invisible.has(glyph)));
  return removeStruck(removeOverprints(shown), [...shapes, ...strikeOuts]);
}

function addTo(index: Map<number, Run[]>, position: number, glyph: Run): void {
  const key = Math.round(position / GRID_PT);
  const near = index.get(key);
  if (near) near.push(glyph);
  else index.set(key, [glyph]);
}

function lookUp(index: Map<number, Run[]>, position: number, reach: number): Run[][] {
  const first = Math.round(position / GRID_PT) - reach;
  return Array.from({ length: reach * 2 + 1 }, (_, i) => index.get(first + i) ?? []);
}

/** Some programs make bold type, or a shadow, by drawing each glyph again a little to the side. */
function removeOverprints(glyphs: Run[]): Run[] {
  const byText = new Map<string, Map<number, Run[]>>();
  return glyphs.filter((glyph) => {
    const drawn = byText.get(glyph.text) ?? new Map<number, Run[]>();
    byText.set(glyph.text, drawn);
    const isTwin = ({ x, y }: Run) =>
      Math.abs(x - glyph.x) < Math.min(glyph.width / 2, glyph.height * 0.15) &&
      Math.abs(y - glyph.y) < glyph.height * 0.15;
    const key = Math.round(glyph.x / GRID_PT);
    const twin = drawn.get(key)?.find(isTwin) ?? drawn.get(key - 1)?.find(isTwin) ?? drawn.get(key + 1)?.find(isTwin);
    if (twin) twin.isBold = true;
    else addTo(drawn, glyph.x, glyph);
    return !twin;
  });
}

const MAX_STRIKE_THICKNESS_PT = 3;
const strikeLevel = ({ y, height }: Run) => y + height * 0.32;

/** A strike is a thin line through the middle of glyphs that ends where they do, as the rule of a table does not. */
function removeStruck(glyphs: Run[], shapes: Box[]): Run[] {
  const rules = shapes.filter(({ width, height }) => height < MAX_STRIKE_THICKNESS_PT && width > height * 3);
  if (rules.length === 0) return glyphs;
  const byLevel = new Map<number, Run[]>();
  for (const glyph of glyphs) if (glyph.angle === 0) addTo(byLevel, strikeLevel(glyph), glyph);

  const struck = new Set<Run>();
  for (const rule of rules) {
    const level = rule.y + rule.height / 2;
    const isCrossed = (glyph: Run) =>
      centre(glyph) > rule.x &&
      centre(glyph) < right(rule) &&
      Math.abs(strikeLevel(glyph) - level) < glyph.height * 0.17;
    const crossed = lookUp(byLevel, level, 2).flatMap((near) => near.filter(isCrossed));
    const covered = crossed.reduce((sum, { width }) => sum + width, 0);
    if (covered > rule.width * 0.7) for (const glyph of crossed) struck.add(glyph);
  }
  // Struck glyphs keep their room, or the gap that they leave would be taken for one between columns.
  return glyphs.map((glyph) => (struck.has(glyph) ? { ...glyph, text: STRUCK } : glyph));
}

/** Stands for a struck glyph. It takes up room like a letter, and reads as a space. */
export const STRUCK = '\u200b';
