import type { Block } from '../types.ts';
import type { Line, Run } from './geometry.ts';
import { mendHyphens } from './hyphens.ts';
import { buildLines } from './lines.ts';
import { type PageLines, removeRunningHeads } from './margins.ts';
import { joinColumns, placeLateText } from './order.ts';
import { joinParagraphs } from './paragraphs.ts';
import { closeWideSpaces, separateProse } from './prose.ts';
import { readTables } from './tables.ts';
import { joinWrappedCells } from './wrapped-cells.ts';

/** The lines of a page in drawing order, divided into cells. */
export const pageLines = (glyphs: Run[]): Line[] => closeWideSpaces(buildLines(glyphs));

/** The lines in reading order. A table row is one line, however its cells wrap. */
const orderLines = (lines: Line[]) => placeLateText(joinWrappedCells(joinColumns(separateProse(lines))));

/**
 * A PDF knows only where its letters are. This recovers its paragraphs, and its rows with their headers. `keywords` are
 * words that it should be found by although no block has them.
 */
export function layOut(drawn: PageLines[]): { blocks: Block[]; keywords: string[] } {
  const { pages, heads } = removeRunningHeads(drawn);
  const paragraphs = joinParagraphs(readTables(pages.map(orderLines)));
  const { texts, otherSpellings } = mendHyphens(paragraphs.map(({ text }) => text));
  return {
    blocks: texts.map((text, i) => ({ kind: 'text', text, page: paragraphs[i]?.page })),
    keywords: [...heads, ...otherSpellings],
  };
}
