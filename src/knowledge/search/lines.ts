import type { StoredPassage } from './passages.ts';

/** A line of a document. A step's heading is a line too. */
export interface Line {
  text: string;
  passage: StoredPassage;
}

export const linesOf = (passage: StoredPassage): Line[] => passage.text.split('\n').map((text) => ({ text, passage }));

export const isUnder = ({ headings }: StoredPassage, path: string[]) =>
  path.every((heading, i) => headings[i] === heading);
export const isSameSection = (a: StoredPassage, b: StoredPassage) =>
  a.headings.length === b.headings.length && isUnder(a, b.headings);

/** The lines of consecutive passages, with each heading below the first `depth` as a line where its section starts. */
export function linesWithHeadings(passages: StoredPassage[], depth: number): Line[] {
  return passages.flatMap((passage, i) => {
    const before = passages[i - 1]?.headings ?? [];
    const firstNew = passage.headings.findIndex((heading, level) => level >= depth && heading !== before[level]);
    const opened = firstNew < 0 ? [] : passage.headings.slice(firstNew);
    return [...opened.map((text) => ({ text, passage })), ...linesOf(passage)];
  });
}

/** The headings above all of the passages. */
export function commonHeadings(passages: StoredPassage[]): string[] {
  const first = passages[0]?.headings ?? [];
  const differsAt = first.findIndex((heading, i) => passages.some(({ headings }) => headings[i] !== heading));
  return differsAt < 0 ? first : first.slice(0, differsAt);
}
