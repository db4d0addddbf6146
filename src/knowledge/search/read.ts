import { clip, count } from '../../text/text.ts';
import { fold } from '../../text/words.ts';
import type { RankedExcerpt } from './excerpts.ts';
import { commonHeadings, linesWithHeadings } from './lines.ts';
import type { StoredPassage } from './passages.ts';

const MAX_LISTED_HEADINGS = 30;
const MAX_LISTED_HEADING_CHARS = 80;

const normalize = (heading: string) =>
  fold(heading)
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();

/** The passages under the heading that `section` names or, failing that, is part of. It may be a path, or "page 3". */
function findSection(passages: StoredPassage[], section: string): StoredPassage[] {
  const path = section
    .split(/ [›>] /)
    .map(normalize)
    .filter((name) => name !== normalize(passages[0]?.title ?? ''));
  const under = (matches: (heading: string, name: string) => boolean) =>
    passages.filter(({ headings, page }) => {
      const names = [...headings.map(normalize), ...(page ? [`page ${page}`] : [])];
      return path.every((name) => names.some((heading) => matches(heading, name)));
    });
  const exact = under((heading, name) => heading === name);
  return exact.length > 0 ? exact : under((heading, name) => ` ${heading} `.includes(` ${name} `));
}

/** Names the sections, or the pages, that `passages` are in, as `findSection` takes them. */
function listSections(passages: StoredPassage[]): string {
  const names = [
    ...new Set(passages.flatMap(({ headings, page }) => (page && headings.length === 0 ? `page ${page}` : headings))),
  ];
  const listed = names.slice(0, MAX_LISTED_HEADINGS).map((name) => `"${clip(name, MAX_LISTED_HEADING_CHARS)}"`);
  const more = names.length > listed.length ? ` and ${names.length - listed.length} more` : '';
  return names.length > 0 ? `, under ${listed.join(', ')}${more}` : '';
}

/**
 * A document's passages as excerpts, one for each page of a PDF and one in all for other formats. If there is no such
 * `section`, it gives the document's start and lists the sections that there are.
 */
export function readSection(document: StoredPassage[], section: string | undefined, maxChars: number): RankedExcerpt[] {
  const named = section?.trim() ? findSection(document, section) : document;
  const wanted = named.length > 0 ? named : document;
  const headings = commonHeadings(wanted);

  const excerpts: RankedExcerpt[] = [];
  const lines = linesWithHeadings(wanted, headings.length);
  let room = maxChars;
  let shown = 0;
  for (const { text, passage } of lines) {
    const last = excerpts.at(-1);
    if (last && text.length > room) break;
    if (last?.page === passage.page) last.text += `\n${text}`;
    else excerpts.push({ ...passage, headings, text: clip(text, room), score: 1 });
    if (text.length <= room) shown++;
    room -= text.length + 1;
  }

  const rest = lines.slice(shown);
  const restChars = rest.reduce((sum, { text }) => sum + text.length, 0) - (shown === 0 ? maxChars : 0);
  const notes = [
    named.length === 0 &&
      `There is no section "${clip(section ?? '', MAX_LISTED_HEADING_CHARS)}", so this is the document from its start.`,
    rest.length > 0 &&
      `${count(restChars, 'more character follows', 'more characters follow')}${listSections(rest.map(({ passage }) => passage))}.`,
  ];
  return excerpts.map((one, i) =>
    i === excerpts.length - 1 ? { ...one, omitted: notes.filter(Boolean).join(' ') || undefined } : one,
  );
}
