import { clip } from '../../text/text.ts';
import { commonHeadings, type Line, linesWithHeadings } from './lines.ts';
import type { Outline } from './outline.ts';
import type { StoredPassage } from './passages.ts';
import { describeMissingSteps, type Procedure, procedurePassages } from './procedure.ts';
import { coverage } from './quote.ts';
import type { Ranked } from './rank.ts';
import type { Retrieval } from './retrieve.ts';

export interface RankedExcerpt extends Ranked {
  omitted?: string;
}

/** What an ordinary question gets, however much room there is: more text costs money and rarely holds the answer. */
export const USUAL_CONTEXT_CHARS = 13_000;
/** Counted for each excerpt's title and path in the prompt. */
const HEADER_CHARS = 100;
/** The best passages come with their neighbours, and are taken whatever their score. */
const LEADING_PASSAGES = 3;
/** Shares of the best score: to be taken at all, and to bring a whole procedure beyond the usual size. */
const MIN_SCORE = 0.2;
const MIN_PROCEDURE_SCORE = 0.85;
/** Multiplies a passage's score for each better one of its page. Tuned on the training queries of the `pages` suite. */
const SAME_PAGE_FACTOR = 0.7;

/** The room that excerpts take in a prompt. */
export const promptChars = (excerpts: { text: string }[]) =>
  excerpts.reduce((sum, { text }) => sum + text.length + HEADER_CHARS, 0);

/** The passages that become one excerpt, and the best of them. */
interface Group {
  hit: Ranked;
  passages: StoredPassage[];
}

/** Reorders so that one page does not crowd out the others. */
function spreadOverPages(ranked: Ranked[]): Ranked[] {
  const seen = new Map<number, number>();
  return ranked
    .map((passage) => {
      const better = seen.get(passage.document) ?? 0;
      seen.set(passage.document, better + 1);
      return { passage, priority: passage.score * SAME_PAGE_FACTOR ** better };
    })
    .sort((a, b) => b.priority - a.priority)
    .map(({ passage }) => passage);
}

/** Joins passages, and says what is missing of `procedures`. */
function toExcerpt(hit: Ranked, ordered: StoredPassage[], procedures: Procedure[], maxChars: number): RankedExcerpt {
  const headings = commonHeadings(ordered);
  const whole = linesWithHeadings(ordered, headings.length)
    .map(({ text }) => text)
    .join('\n');
  const text = clip(whole, maxChars);
  const ids = new Set(ordered.map(({ id }) => id));
  const isShown = (line: Line) => ids.has(line.passage.id) && (text === whole || text.includes(line.text));
  const missingSteps = [...new Set(procedures.flatMap((procedure) => describeMissingSteps(procedure, isShown) ?? []))];
  const cut = text === whole ? undefined : `The text goes on under "${headings.at(-1) ?? hit.title}".`;
  return { ...hit, headings, page: ordered[0]?.page ?? null, text, omitted: missingSteps.join(' ') || cut };
}

/** Chooses the text for a model's prompt: the best passages of many pages, with their neighbours and procedures. */
export function selectExcerpts({ query, ranked }: Retrieval, outline: Outline, maxChars: number): RankedExcerpt[] {
  const bestScore = ranked[0]?.score ?? 0;
  const groups: Group[] = [];
  const owners = new Map<number, Group>();
  let used = 0;
  let budget = Math.min(maxChars, USUAL_CONTEXT_CHARS);

  const size = ({ text, headings }: StoredPassage) => text.length + (headings.at(-1)?.length ?? 0) + 2;
  /** Adds a passage unless another excerpt has it or there is no room. The very first is always added, and cut later. */
  function add(group: Group, passage: StoredPassage, limit: number): boolean {
    if (owners.has(passage.id)) return owners.get(passage.id) === group;
    const cost = size(passage) + (group.passages.length === 0 ? HEADER_CHARS : 0);
    if (used > 0 && used + cost > limit) return false;
    if (group.passages.length === 0) groups.push(group);
    group.passages.push(passage);
    owners.set(passage.id, group);
    used += cost;
    return true;
  }

  /** Adds a procedure's passages from its start or, if the room would not reach the step that was asked about, from that. */
  function addSteps(group: Group, steps: StoredPassage[], limit: number): void {
    const fit = ({ head, body }: StoredPassage) => coverage(query.terms, new Set(`${head} ${body}`.split(' ')));
    const hitFit = fit(group.hit);
    const asked = steps.findIndex((one) => fit(one) >= hitFit);
    const needed = steps.slice(0, asked + 1).reduce((sum, one) => sum + size(one), HEADER_CHARS);
    for (const one of steps.slice(used + needed <= limit ? 0 : Math.max(0, asked))) if (!add(group, one, limit)) break;
  }

  for (const [place, hit] of spreadOverPages(ranked).entries()) {
    const isLeading = place < LEADING_PASSAGES;
    if (owners.has(hit.id) || (!isLeading && hit.score < MIN_SCORE * bestScore)) continue;
    if (used > 0 && used + size(hit) > budget) continue;
    const neighbours = outline.neighbours(hit);
    // A list may start in the passage after the one that matches.
    const sources = [hit, ...(isLeading ? neighbours.filter(({ id }) => id > hit.id) : [])];
    const steps = procedurePassages(sources.flatMap(outline.procedures));
    const group = [...steps, ...neighbours].map(({ id }) => owners.get(id)).find(Boolean) ?? { hit, passages: [] };
    if (isLeading && steps.length > 0) {
      const before = used;
      if (!steps.some(({ id }) => id === hit.id)) add(group, hit, budget);
      addSteps(group, steps, hit.score >= MIN_PROCEDURE_SCORE * bestScore ? maxChars : budget / 2);
      // A long procedure leaves half of the usual room to other pages.
      budget = Math.min(maxChars, budget + Math.max(0, used - before - USUAL_CONTEXT_CHARS / 2));
      if (used > before) continue;
    }
    // Neighbours take at most half of the room, since another page is likelier to hold the answer.
    if (add(group, hit, budget) && isLeading) for (const one of neighbours.toReversed()) add(group, one, budget / 2);
  }
  return groups.map((group) => {
    const ordered = group.passages.toSorted((a, b) => a.id - b.id);
    const ends = [...ordered.slice(0, 1), ...ordered.slice(-1)];
    return toExcerpt(group.hit, ordered, ends.flatMap(outline.procedures), maxChars);
  });
}
