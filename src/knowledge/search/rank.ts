import type { Candidate } from './candidates.ts';
import type { QueryTerm } from './query.ts';

export interface Ranked extends Candidate {
  score: number;
}

const SATURATION = 1.2;
const LENGTH_PENALTY = 0.75;
const HEAD_WEIGHT = 2;

/** BM25, in which a word of the title or a heading counts double. */
export function keywordScore({ head, body }: Candidate, terms: QueryTerm[], meanLength: number): number {
  const [headTerms, bodyTerms] = [head.split(' '), body.split(' ')];
  const damping = SATURATION * (1 - LENGTH_PENALTY + (LENGTH_PENALTY * bodyTerms.length) / meanLength);
  return terms.reduce((score, { forms, weight }) => {
    const countIn = (list: string[]) => list.filter((term) => forms.includes(term)).length;
    const count = countIn(bodyTerms) + HEAD_WEIGHT * countIn(headTerms);
    return score + (weight * count) / (count + damping);
  }, 0);
}

/** Blends keyword scores and similarities, each scaled to the range of the candidates. */
export function fuse(
  candidates: Candidate[],
  keyword: number[],
  similarities: Map<string, number>,
  share: number,
): Ranked[] {
  const best = Math.max(...keyword) || 1;
  const [low, high] = [Math.min(...similarities.values()), Math.max(...similarities.values())];
  return candidates
    .map((candidate, i) => {
      const similarity = similarities.get(candidate.hash);
      const byWords = (keyword[i] ?? 0) / best;
      const byMeaning = similarity === undefined || high === low ? byWords : (similarity - low) / (high - low);
      return { ...candidate, score: (1 - share) * byWords + share * byMeaning };
    })
    .sort((a, b) => b.score - a.score || a.id - b.id);
}
