import { clip } from '../../text/text.ts';
import type { Passages, StoredPassage } from './passages.ts';
import {
  describeMissingSteps,
  findProcedures,
  isSameSection,
  linesWithHeadings,
  type Procedure,
  procedureLines,
} from './procedure.ts';
import type { Ranked } from './rank.ts';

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
const SAME_PAGE_FACTOR = 0.8;

/** The room that excerpts take in a prompt. */
export const promptChars = (excerpts: { text: string }[]) =>
  excerpts.reduce((sum, { text }) => sum + text.length + HEADER_CHARS, 0);

/** Consecutive passages that become one excerpt. */
interface Group {
  hit: Ranked;
  passages: StoredPassage[];
  procedure?: Procedure;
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

function toExcerpt({ hit, passages, procedure }: Group, maxChars: number): RankedExcerpt {
  const ordered = passages.toSorted((a, b) => a.id - b.id);
  const headings = ordered.every((one) => isSameSection(one, hit)) ? hit.headings : (procedure?.headings ?? []);
  const whole = linesWithHeadings(ordered, headings.length)
    .map(({ text }) => text)
    .join('\n');
  const text = clip(whole, maxChars);
  const ids = new Set(ordered.map(({ id }) => id));
  const missingSteps =
    procedure &&
    describeMissingSteps(procedure, (line) => ids.has(line.passage.id) && (text === whole || text.includes(line.text)));
  const omitted =
    missingSteps ?? (text === whole ? undefined : `The text goes on under "${headings.at(-1) ?? hit.title}".`);
  return { ...hit, headings, page: ordered[0]?.page ?? null, text, omitted };
}

/** Chooses the text for a model's prompt: the best passages of many pages, with their neighbours and procedures. */
export function selectExcerpts(
  passages: Passages,
  ranked: Ranked[],
  maxChars: number,
  wantsSteps: boolean,
): RankedExcerpt[] {
  const bestScore = ranked[0]?.score ?? 0;
  const groups: Group[] = [];
  const owners = new Map<number, Group>();
  let used = 0;
  let budget = Math.min(maxChars, USUAL_CONTEXT_CHARS);

  const size = (passage: StoredPassage, { procedure }: Group) =>
    [passage.text, ...passage.headings.slice(procedure?.headings.length ?? passage.headings.length)].join('\n').length +
    1;
  /** Adds a passage unless another excerpt has it or there is no room. The very first is always added, and cut later. */
  function add(group: Group, passage: StoredPassage, limit = budget): boolean {
    if (owners.has(passage.id)) return owners.get(passage.id) === group;
    const cost = size(passage, group) + (group.passages.length === 0 ? HEADER_CHARS : 0);
    if (used > 0 && used + cost > limit) return false;
    if (group.passages.length === 0) groups.push(group);
    group.passages.push(passage);
    owners.set(passage.id, group);
    used += cost;
    return true;
  }

  /** Adds a procedure from its start or, if that would not reach the match, from the match. Returns the size added. */
  function addProcedure(group: Group, procedure: Procedure, limit: number): number {
    const all = [...new Set(procedureLines(procedure).map(({ passage }) => passage))];
    const at = all.findIndex(({ id }) => id === group.hit.id);
    const before = used;
    const toMatch = all.slice(0, at).reduce((sum, one) => sum + size(one, group), 0);
    const reaches = used + toMatch <= limit;
    if (reaches)
      all
        .slice(0, at)
        .reverse()
        .every((one) => add(group, one, limit));
    all.slice(at).every((one) => add(group, one, limit));
    return used - before;
  }

  const neighboursOf = (hit: Ranked) =>
    passages.around(hit, 1).filter((one) => one.id !== hit.id && isSameSection(one, hit) && one.page === hit.page);

  spreadOverPages(ranked).forEach((hit, place) => {
    const isLeading = place < LEADING_PASSAGES;
    if (owners.has(hit.id) || (!isLeading && hit.score < MIN_SCORE * bestScore)) return;
    if (used > 0 && used + hit.text.length > budget) return;
    const neighbours = neighboursOf(hit);
    const [procedure] = findProcedures(passages, hit, wantsSteps).sort(
      (a, b) => procedureLines(b).length - procedureLines(a).length,
    );
    const adjoining = procedure ? undefined : neighbours.map(({ id }) => owners.get(id)).find(Boolean);
    const group = adjoining ?? { hit, passages: [], procedure };
    if (!add(group, hit) || !isLeading) return;
    if (procedure && hit.score >= MIN_PROCEDURE_SCORE * bestScore) {
      const added = addProcedure(group, procedure, maxChars);
      // A long procedure leaves at least half of the usual room to other pages.
      budget = Math.min(maxChars, budget + Math.max(0, added - USUAL_CONTEXT_CHARS / 2));
    } else if (procedure) addProcedure(group, procedure, budget / 2);
    // Neighbours take at most half of the room, since another page is likelier to hold the answer.
    for (const one of neighbours.reverse()) add(group, one, budget / 2);
  });
  return groups.map((group) => toExcerpt(group, maxChars));
}
