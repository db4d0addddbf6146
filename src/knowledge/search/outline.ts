import { isSameSection } from './lines.ts';
import type { Passages, StoredPassage } from './passages.ts';
import { asksForSteps, findProcedures, hasSteps, type Procedure } from './procedure.ts';

/** How many passages on each side of a match are searched for any step, and then for the ends of its procedure. */
const GLANCE_PASSAGES = 2;
const REACH_PASSAGES = 120;

/** What surrounds the passages that one question finds. */
export function createOutline(passages: Passages, question: string) {
  const wantsSteps = asksForSteps(question);
  const known = new Map<number, Procedure[]>();
  const find = (passage: StoredPassage) =>
    passages.around(passage, GLANCE_PASSAGES).some((one) => hasSteps(one, wantsSteps))
      ? findProcedures(passages.around(passage, REACH_PASSAGES), passage, wantsSteps)
      : [];
  return {
    /** The passages before and after, if they are in the same section and on the same page. */
    neighbours: (passage: StoredPassage) =>
      passages
        .around(passage, 1)
        .filter((one) => one.id !== passage.id && isSameSection(one, passage) && one.page === passage.page),
    /** The procedures that a passage introduces or is part of. */
    procedures(passage: StoredPassage): Procedure[] {
      const found = known.get(passage.id) ?? find(passage);
      known.set(passage.id, found);
      return found;
    },
  };
}

export type Outline = ReturnType<typeof createOutline>;
