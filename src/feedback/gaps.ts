import { contentWords, stem } from '../text/language.ts';
import type { Feedback } from './feedback.ts';

export interface Gap {
  /** Its wordings, the commonest first. */
  questions: string[];
  asked: number;
  unanswered: number;
  votedDown: number;
  /** ISO 8601. */
  lastAsked: string;
}

/** The share of the shorter question's words that the other must hold. */
const ALIKE = 0.6;

/** Groups like questions, the most often asked first. */
export function groupGaps(shortfalls: Awaited<ReturnType<Feedback['shortfalls']>>): Gap[] {
  const groups: { terms: Set<string>; members: typeof shortfalls }[] = [];
  const withTerm = new Map<string, typeof groups>();
  for (const shortfall of shortfalls) {
    const terms = new Set(contentWords(shortfall.question).map((word) => stem(word)));
    const likeness = (other: Set<string>) =>
      [...terms].filter((term) => other.has(term)).length / Math.min(terms.size, other.size);
    let group = [...terms].flatMap((term) => withTerm.get(term) ?? []).find((other) => likeness(other.terms) >= ALIKE);
    if (!group) {
      group = { terms, members: [] };
      groups.push(group);
      for (const term of terms) withTerm.set(term, [...(withTerm.get(term) ?? []), group]);
    }
    group.members.push(shortfall);
  }

  const gaps = groups.map(({ members }) => {
    const times = new Map<string, number>();
    for (const { question } of members) times.set(question, (times.get(question) ?? 0) + 1);
    return {
      questions: [...times].sort((a, b) => b[1] - a[1]).map(([question]) => question),
      asked: members.length,
      unanswered: members.filter(({ isGap }) => isGap).length,
      votedDown: members.reduce((sum, { votesDown }) => sum + votesDown, 0),
      lastAsked: new Date(members.reduce((latest, { at }) => Math.max(latest, at), 0)).toISOString(),
    };
  });
  return gaps.sort((a, b) => b.asked + b.votedDown - (a.asked + a.votedDown) || b.lastAsked.localeCompare(a.lastAsked));
}
