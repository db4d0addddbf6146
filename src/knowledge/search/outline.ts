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
  const glanced = new Map<number, StoredPassage[]>();
  function glance(passage: StoredPassage): StoredPassage[] {
    const found = glanced.get(passage.id) ?? passages.around(passage, GLANCE_PASSAGES);
    glanced.set(passage.id, found);
    return found;
  }
  const find = (passage: StoredPassage) =>
    glance(passage).some((one) => hasSteps(one, wantsSteps))
      ? findProcedures(passages.around(passage, REACH_PASSAGES), passage, wantsSteps)
      : [];
  return {
    /** The passages before and after, if they are in the same section and on the same page. */
    neighbours: (passage: StoredPassage) =>
      glance(passage).filter(
        (one) => Math.abs(one.id - passage.id) === 1 && isSameSection(one, passage) && one.page === passage.page,
      ),
    /** The procedures that a passage introduces or is part of. */
    procedures(passage: StoredPassage): Procedure[] {
      const found = known.get(passage.id) ?? find(passage);
      known.set(passage.id, found);
      return found;
    },
  };
}

export type Outline = ReturnType<typeof createOutline>;
