import { MAX_RELATED_PAGES } from '../../src/knowledge/search/closest.ts';
import { promptChars, USUAL_CONTEXT_CHARS } from '../../src/knowledge/search/excerpts.ts';
import { addExcerpt } from '../../src/knowledge/search/overlap.ts';
import type { Excerpt, Knowledge, LookUpResult, SearchOptions } from '../../src/knowledge/types.ts';
import { contentWords } from '../../src/text/language.ts';
import { findPeriod } from './period.ts';

export interface Strategy {
  name: 'semantic' | 'hybrid' | 'temporal' | 'multi-query';
  reason: string;
  query: string;
  /** Further queries, searched beside the whole one. */
  parts: string[];
  options: SearchOptions;
}

const COMPARISONS = [
  /(?:differences? between|compare|comparison (?:of|between)) (.+?) (?:and|with|to|vs\.?|versus) (.+)/i,
  /how (?:does|do|is|are) (.+?) (?:compare|differ|different) (?:to|from|with) (.+)/i,
  /(.+?) (?:vs\.?|versus) (.+)/i,
];
const BROAD = /\b(?:overview of|everything about|all about|tell me about|what do we know about|introduction to) (.+)/i;
const EXACT = /\d|\w_\w|["“`]|\b[A-Z]{2,}\b/;
const CONCEPTUAL = /^(why|how(?! (much|many|long|often|old))|explain|describe|what (should|if|happens)|should)\b/i;
const MAX_SPLIT_QUERY_CHARS = 400;

function splitQuery(text: string): Pick<Strategy, 'reason' | 'parts'> | undefined {
  const [, first, second] = COMPARISONS.map((pattern) => pattern.exec(text.replace(/[?.]+$/, ''))).find(Boolean) ?? [];
  if (first && second) {
    // In "the US and Canadian stipends", the noun belongs to both.
    const shared = contentWords(first).length === 1 ? second.split(' ').slice(1).join(' ') : '';
    return { reason: 'it compares two things', parts: [`${first} ${shared}`.trim(), second] };
  }
  const questions = text
    .split(/(?<=\?)\s+|,? and (?=(?:what|how|who|when|where|why)\b)/i)
    .filter((part) => contentWords(part).length > 1);
  if (questions.length > 1) return { reason: 'it asks several things', parts: questions.slice(0, 4) };
  const topic = BROAD.exec(text)?.[1]?.replace(/[?.]+$/, '');
  return topic
    ? { reason: 'it is broad', parts: [topic, `${topic} rules requirements`, `${topic} process steps`] }
    : undefined;
}

/** Chooses how to search the documents, by rules. */
export function chooseStrategy(query: string, now: number): Strategy {
  const plain = { query, parts: [], options: {} };
  const divided = query.length <= MAX_SPLIT_QUERY_CHARS && splitQuery(query);
  if (divided) return { ...plain, name: 'multi-query', ...divided };
  const time = findPeriod(query, now);
  if (time) {
    const rest = query.replace(time.phrase, ' ');
    return {
      ...plain,
      name: 'temporal',
      reason: `it says "${time.phrase}"`,
      query: contentWords(rest).length > 0 ? rest : query,
      options: { period: time.period },
    };
  }
  if (EXACT.test(query)) return { ...plain, name: 'hybrid', reason: 'it holds exact terms' };
  if (CONCEPTUAL.test(query))
    return { ...plain, name: 'semantic', reason: 'it asks for an explanation', options: { favourVectors: true } };
  return { ...plain, name: 'hybrid', reason: 'it asks for a fact' };
}

const RRF_K = 60;

/** Reciprocal rank fusion. */
export function mergeRankings<T extends { location: string; text?: string }>(
  rankings: T[][],
): (T & { score: number })[] {
  const merged = new Map<string, T & { score: number }>();
  for (const ranking of rankings) {
    ranking.forEach((item, rank) => {
      const key = `${item.location}\n${item.text}`;
      merged.set(key, { ...item, score: (merged.get(key)?.score ?? 0) + 1 / (RRF_K + rank + 1) });
    });
  }
  return [...merged.values()].sort((a, b) => b.score - a.score);
}

/** Takes the excerpts of several queries in turn, so that each query's best is near the front. */
function mergeExcerpts(rankings: Excerpt[][], maxChars: number): Excerpt[] {
  const inTurn = rankings.flatMap((ranking) => [...ranking.entries()]).sort(([a], [b]) => a - b);
  // Only a long procedure makes one query's excerpts larger than usual.
  const budget = Math.max(Math.min(maxChars, USUAL_CONTEXT_CHARS), ...rankings.map(promptChars));
  return inTurn.reduce<Excerpt[]>((taken, [, excerpt]) => {
    const more = addExcerpt(taken, excerpt);
    return taken.length === 0 || promptChars(more) <= budget ? more : taken;
  }, []);
}

/** Runs a strategy's queries side by side. The quotes are the whole query's or, failing that, one for each part. */
export async function retrieve(
  knowledge: Pick<Knowledge, 'lookUp'>,
  { query, parts, options }: Strategy,
  more: SearchOptions,
) {
  const findings = await Promise.all([query, ...parts].map((text) => knowledge.lookUp(text, { ...options, ...more })));
  const [whole, ...rest] = findings as [LookUpResult, ...LookUpResult[]];
  const ofParts = rest
    .flatMap(({ quote }) => quote ?? [])
    .filter(({ text }, i, all) => all.findIndex((other) => other.text === text) === i);
  const quotes = whole.quote && ofParts.length < 2 ? [whole.quote] : ofParts.slice(0, 2);
  const related = mergeRankings(findings.map((finding) => finding.related))
    .slice(0, MAX_RELATED_PAGES)
    .map(({ title, location, url }) => ({ title, location, url }));
  const excerpts =
    rest.length > 0
      ? mergeExcerpts(
          findings.map((finding) => finding.excerpts),
          more.maxChars ?? 0,
        )
      : whole.excerpts;
  return { excerpts, quotes, related, usedVectors: whole.usedVectors };
}
