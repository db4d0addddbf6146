import { terms } from '../../text/language.ts';
import { count } from '../../text/text.ts';
import { isSameSection, isUnder, type Line, linesOf, linesWithHeadings } from './lines.ts';
import type { StoredPassage } from './passages.ts';

/** A numbered list, or a run of sections headed "Step 1", "Step 2" and so on. */
export interface Procedure {
  /** The headings above all of it. */
  headings: string[];
  /** The line that introduces it. */
  leadIn?: Line;
  /** The lines of each step. */
  steps: Line[][];
}

const STEP_WORD = '(?:step|schritt|[eé]tape|paso|passo|stap|steg|trinn?|vaihe|adım|шаг|步骤|ステップ)';
const STEP_HEADING = new RegExp(`^${STEP_WORD} ?(\\d{1,3})(?!\\d)`, 'iu');
const NUMBERED_HEADING = /^(\d{1,2})[.):] /;
const LIST_ITEM = new RegExp(`^(?:(\\d{1,3})[.)] |(?:• )?${STEP_WORD} ?(\\d{1,3})[.:)])`, 'iu');

const itemNumber = (text: string) => Number(LIST_ITEM.exec(text)?.slice(1).find(Boolean));
const isListLine = (text: string) => LIST_ITEM.test(text) || text.startsWith('• ');

/** The unbroken run of passages around `hit` that `belongs` accepts. */
function runAround(passages: StoredPassage[], hit: StoredPassage, belongs: (passage: StoredPassage) => boolean) {
  const start = passages.findLastIndex((one) => one.id < hit.id && !belongs(one)) + 1;
  const end = passages.findIndex((one) => one.id > hit.id && !belongs(one));
  return passages.slice(start, end < 0 ? undefined : end);
}

/** The procedures that the sibling headings at `depth` make. `pattern` finds a heading's number. */
function findHeadedSteps(passages: StoredPassage[], hit: StoredPassage, depth: number, pattern: RegExp): Procedure[] {
  const headings = hit.headings.slice(0, depth);
  const run = runAround(passages, hit, (one) => isUnder(one, headings));
  const lines = linesWithHeadings(run, depth);
  // A heading with nothing under it is stored as a passage of its parent section.
  const numberOf = ({ text, passage }: Line) =>
    text === (passage.headings[depth] ?? passage.text) ? Number(pattern.exec(text)?.[1]) : Number.NaN;
  const found: Procedure[] = [];
  let last = Number.POSITIVE_INFINITY;
  let stepHeading: string | undefined;
  lines.forEach((line, i) => {
    const number = numberOf(line);
    if (number >= 0) {
      const before = lines[i - 1];
      if (number < last)
        found.push({ headings, leadIn: before?.passage.headings.length === depth ? before : undefined, steps: [] });
      found.at(-1)?.steps.push([line]);
      [last, stepHeading] = [number, line.text];
    } else if (stepHeading && line.passage.headings[depth] === stepHeading) found.at(-1)?.steps.at(-1)?.push(line);
  });
  return found;
}

/** The numbered lists of a section. Whatever stands between two items, such as code or a nested list, is part of the first. */
function findLists(section: StoredPassage[]): Procedure[] {
  const lines = section.flatMap(linesOf);
  const items = lines.map(({ text }, line) => ({ line, number: itemNumber(text) })).filter(({ number }) => number >= 0);
  /** For each list, the line on which each item starts. */
  const lists: number[][] = [];
  let [last, lastNested] = [Number.NaN, Number.NaN];
  items.forEach(({ line, number }, i) => {
    // The index keeps no indentation. An item that would fit both levels is nested if the outer list resumes later.
    const outerResumes = () => items.slice(i + 1).find((later) => later.number <= last + 1)?.number === last + 1;
    const isNested =
      number <= 1
        ? lists.length > 0 && number !== last + 1 && isListLine(lines[line - 1]?.text ?? '')
        : number === lastNested + 1 && (number !== last + 1 || outerResumes());
    lastNested = isNested ? number : Number.NaN;
    if (isNested) return;
    if (number === last + 1) lists.at(-1)?.push(line);
    else if (number <= 1 || lists.length === 0) lists.push([line]);
    else return;
    last = number;
  });
  return lists.map((starts, n) => {
    const limit = lists[n + 1]?.[0] ?? lines.length;
    let end = (starts.at(-1) ?? 0) + 1;
    while (end < limit && (isListLine(lines[end]?.text ?? '') || lines[end - 1]?.text.endsWith(':'))) end++;
    return {
      headings: section[0]?.headings ?? [],
      leadIn: lines[(starts[0] ?? 0) - 1],
      steps: starts.map((start, i) => lines.slice(start, starts[i + 1] ?? end)),
    };
  });
}

export const procedureLines = ({ leadIn, steps }: Procedure): Line[] => [...(leadIn ? [leadIn] : []), ...steps.flat()];

/** The passages that hold any part of the procedures, in the document's order. */
export const procedurePassages = (procedures: Procedure[]): StoredPassage[] =>
  [...new Map(procedures.flatMap(procedureLines).map(({ passage }) => [passage.id, passage])).values()].sort(
    (a, b) => a.id - b.id,
  );

/** Headings such as "1. Scope" also number the clauses of a policy, so they are steps only to a question that asks for steps. */
const headingPatterns = (wantsSteps: boolean) => (wantsSteps ? [STEP_HEADING, NUMBERED_HEADING] : [STEP_HEADING]);

/** A quick test of whether a passage has anything that looks like a step. */
export const hasSteps = ({ headings, text }: StoredPassage, wantsSteps: boolean) =>
  text.split('\n').some((line) => LIST_ITEM.test(line)) ||
  [...headings, text].some((heading) => headingPatterns(wantsSteps).some((pattern) => pattern.test(heading)));

/** The procedures among the passages `nearby` that `hit` introduces or is part of, outermost first. */
export function findProcedures(nearby: StoredPassage[], hit: StoredPassage, wantsSteps: boolean): Procedure[] {
  const headed = [...hit.headings.keys(), hit.headings.length].flatMap((depth) =>
    headingPatterns(wantsSteps).flatMap((pattern) => findHeadedSteps(nearby, hit, depth, pattern)),
  );
  return [...headed, ...findLists(runAround(nearby, hit, (one) => isSameSection(one, hit)))].filter(
    (procedure) => procedure.steps.length > 1 && procedureLines(procedure).some(({ passage }) => passage.id === hit.id),
  );
}

/** What a question may call a procedure, as index terms. */
export const PROCEDURE_TERMS = terms('steps procedure process instructions checklist');

const ASKS_FOR_STEPS =
  /\b(?:steps|procedure|process|instructions|checklist|walk me through|how (?:to|do|can|should|would)|schritte|wie (?:kann|muss)|comment|cómo)\b/i;

export const asksForSteps = (question: string) => ASKS_FOR_STEPS.test(question);

/** Says how many steps are not shown in full, and where they are. Undefined if none is missing. */
export function describeMissingSteps(
  { headings, steps }: Procedure,
  isShown: (line: Line) => boolean,
): string | undefined {
  const missing = steps.filter((lines) => !lines.every(isShown));
  const first = missing[0]?.[0];
  if (!first) return undefined;
  const { title, page } = first.passage;
  const place = `under "${headings.at(-1) ?? title}"${page ? `, from page ${page}` : ''}`;
  const doAllFollow = missing.length < steps.length && steps.at(-missing.length) === missing[0];
  return doAllFollow
    ? `${count(missing.length, 'more step follows', 'more steps follow')} ${place}.`
    : `${missing.length} of the ${steps.length} steps ${place} ${missing.length === 1 ? 'is' : 'are'} not shown.`;
}
