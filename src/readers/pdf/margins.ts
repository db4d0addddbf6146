import { type Line, lineText, MAX_ROW_STEP_EM, stepEm } from './geometry.ts';

export interface PageLines {
  lines: Line[];
  height: number;
}

/** How many lines at the top or bottom of a page may be a running head or footer. */
const MAX_MARGIN_LINES = 3;
/** How far from the edge they stand, as a share of the page. A page number may be further in, as TeX sets it. */
const MARGIN_SHARE = 0.1;
const NUMBERED_MARGIN_SHARE = 0.2;
/** The space that sets them apart from the body, as a multiple of the font size. */
const MIN_DISTANCE_EM = 1.8;
const PAGE_NUMBER =
  /^[-– ]*(\d{1,4})(?: ?(?:\/|of) ?\d+)?[-– ]*$|\b(?:page|seite|página|pagina|p\.) ?(\d{1,4})(?: ?(?:\/|\p{L}{2,3}) ?\d+)?|[|·•–] (\d{1,4})$/iu;

interface Candidate {
  line: Line;
  /** The line's text, without its page number. */
  words: string;
  /** Equal for lines that say the same, or whose numbers count up with the pages. */
  keys: string[];
}

/** Removes what repeats at the top or bottom of pages, which would split sentences. `heads` has its words, once. */
export function removeRunningHeads(pages: PageLines[]): { pages: Line[][]; heads: string[] } {
  const candidates = pages.map(findCandidates);
  const counts = new Map<string, number>();
  for (const page of candidates) {
    for (const key of new Set(page.flatMap(({ keys }) => keys))) counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  const repeated = candidates.flat().filter(({ keys }) => keys.some((key) => (counts.get(key) ?? 0) > 1));
  const removed = new Set(repeated.map(({ line }) => line));
  return {
    pages: pages.map(({ lines }) => lines.filter((line) => !removed.has(line))),
    heads: [...new Set(repeated.map(({ words }) => words).filter(Boolean))],
  };
}

function findCandidates({ lines, height }: PageLines, page: number): Candidate[] {
  const downwards = lines.filter(([{ angle }]) => angle === 0).sort(([a], [b]) => b.y - a.y);
  const sizes = downwards.flatMap(([{ height }]) => height).sort((a, b) => a - b);
  const bodySize = sizes[Math.floor(sizes.length / 2)] ?? 0;
  return [...outermost(downwards), ...outermost(downwards.toReversed())].flatMap((line) => {
    const [{ y, height: size }] = line;
    const edge = Math.min(y, height - y) / height;
    const at = [0, line.length - 1, 1].find((i) => PAGE_NUMBER.test(line[i]?.text ?? ''));
    const number = PAGE_NUMBER.exec(line[at ?? -1]?.text ?? '')
      ?.slice(1)
      .find(Boolean);
    const words = lineText(
      line.map((cell, i) => (i === at ? { ...cell, text: cell.text.replace(PAGE_NUMBER, '') } : cell)),
    );
    const place = Math.round(y / 4);
    const keys = [];
    // A title in large type belongs to its page even where the next page repeats it.
    if (edge < MARGIN_SHARE && size <= bodySize * 1.2) keys.push(`${place} ${lineText(line)}`);
    if (edge < NUMBERED_MARGIN_SHARE && number) keys.push(`${place} ${Number(number) - page} ${words.trim()}`);
    return { line, words: words.trim(), keys };
  });
}

/** The first few lines, up to the last space that divides them from the rest. None is a table's header or row. */
function outermost(lines: Line[]): Line[] {
  let end = 0;
  for (const [i, line] of lines.slice(0, MAX_MARGIN_LINES).entries()) {
    const next = lines[i + 1];
    if (!next) return i === 0 && PAGE_NUMBER.test(lineText(line)) ? lines : lines.slice(0, end);
    if (line.length > 1 && next.length >= line.length && stepEm(line, next) < MAX_ROW_STEP_EM) break;
    if (stepEm(line, next) > MIN_DISTANCE_EM) end = i + 1;
  }
  return lines.slice(0, end);
}
