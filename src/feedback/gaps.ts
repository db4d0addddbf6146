import { contentStems } from '../text/language.ts';
import type { Feedback } from './feedback.ts';

export interface Gap {
  /** The phrasings of the question, the most frequent first. */
  questions: string[];
  asked: number;
  unanswered: number;
  votedDown: number;
  /** ISO 8601. */
  lastAsked: string;
}

/** Two questions are grouped if they share this fraction of the shorter one's terms. */
const MIN_OVERLAP = 0.6;

/** Groups similar questions, the most often asked first. */
export function groupGaps(shortfalls: Awaited<ReturnType<Feedback['listUnhelpful']>>): Gap[] {
  const groups: { terms: Set<string>; members: typeof shortfalls }[] = [];
  const byTerm = new Map<string, typeof groups>();
  for (const shortfall of shortfalls) {
    const terms = new Set(contentStems(shortfall.question));
    const overlap = (other: Set<string>) =>
      [...terms].filter((term) => other.has(term)).length / Math.min(terms.size, other.size);
    let group = [...terms]
      .flatMap((term) => byTerm.get(term) ?? [])
      .find((other) => overlap(other.terms) >= MIN_OVERLAP);
    if (!group) {
      group = { terms, members: [] };
      groups.push(group);
      for (const term of terms) byTerm.set(term, [...(byTerm.get(term) ?? []), group]);
    }
    group.members.push(shortfall);
  }

  const gaps = groups.map(({ members }) => {
    const counts = new Map<string, number>();
    for (const { question } of members) counts.set(question, (counts.get(question) ?? 0) + 1);
    return {
      questions: [...counts].sort((a, b) => b[1] - a[1]).map(([question]) => question),
      asked: members.length,
      unanswered: members.filter(({ isGap }) => isGap).length,
      votedDown: members.reduce((sum, { votesDown }) => sum + votesDown, 0),
      lastAsked: new Date(members.reduce((latest, { at }) => Math.max(latest, at), 0)).toISOString(),
    };
  });
  return gaps.sort((a, b) => b.asked + b.votedDown - (a.asked + a.votedDown) || b.lastAsked.localeCompare(a.lastAsked));
}
