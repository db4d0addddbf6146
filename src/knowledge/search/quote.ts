import { CELL_SEPARATOR } from '../../readers/tables/table.ts';
import { type Language, terms as termsOf } from '../../text/language.ts';
import { sentences } from '../../text/sentences.ts';
import { clip } from '../../text/text.ts';
import { MAX_CHUNK_CHARS } from '../index/chunk.ts';
import type { QueryTerm } from './query.ts';

/** With the line that introduces it and its citation, a quoted answer stays within 600 characters. */
export const MAX_QUOTE_CHARS = 530;

type WeightedTerms = Pick<QueryTerm, 'forms' | 'weight'>[];

const MIN_PART_CHARS = 5;

const isPartOf = (part: string, whole: string) =>
  part.length >= MIN_PART_CHARS &&
  part.length < whole.length &&
  (whole.startsWith(part) || whole.endsWith(part)) &&
  !/\d/.test(part);

/** Whether a term is present, also as a prefix or suffix: stemmers miss compounds and irregular endings (German). */
export function containsTerm(present: Set<string>, forms: string[]): boolean {
  for (const form of forms) {
    if (present.has(form)) return true;
    if (form.length < MIN_PART_CHARS) continue;
    for (const term of present)
      if (isPartOf(form, term) || (form.length - term.length <= 2 && isPartOf(term, form))) return true;
  }
  return false;
}

/** The share of the query's weight that `present` covers. */
export function coverage(query: WeightedTerms, present: Set<string>): number {
  const total = (terms: WeightedTerms) => terms.reduce((sum, term) => sum + term.weight, 0);
  return total(query.filter(({ forms }) => containsTerm(present, forms))) / (total(query) || 1);
}

/** A sentence or a table row. */
interface Unit {
  text: string;
  line: number;
  terms: Set<string>;
}

export const isRow = (text: string) => text.includes(CELL_SEPARATOR) && text.length < MAX_CHUNK_CHARS;

/** The sentences and table rows of a text, each with the number of its line. */
export const splitUnits = (text: string) =>
  text
    .split('\n')
    .flatMap((paragraph, line) =>
      (isRow(paragraph) ? [paragraph] : sentences(paragraph)).map((text) => ({ text, line })),
    );

/**
 * Picks the few sentences, or the table row, of a passage that answer best. `bestCoverage` is the share of the query that
 * the best single one covers, together with `head`, the terms of the title and headings.
 */
export function selectQuote(
  text: string,
  query: WeightedTerms,
  language?: Language,
  head: string[] = [],
): { text: string; bestCoverage: number } {
  const units = splitUnits(text).map((unit) => ({ ...unit, terms: new Set(termsOf(unit.text, language)) }));
  // Reweight by IDF within the passage: a word that is in every sentence cannot tell them apart.
  const local = query.map(({ forms, weight }) => {
    const holders = units.filter(({ terms }) => containsTerm(terms, forms)).length;
    return { forms, weight: Math.sqrt(weight) * Math.log(1 + (units.length + 1) / (holders + 0.5)) };
  });
  const scores = units.map(({ terms }) => coverage(local, terms));
  const top = scores.indexOf(Math.max(...scores));
  const lead = units[top];
  if (!lead) return { text: '', bestCoverage: 0 };
  const bestCoverage = Math.max(...units.map(({ terms }) => coverage(query, new Set([...terms, ...head]))));
  if (lead.text.length > MAX_QUOTE_CHARS) return { text: shortenToMatch(lead.text, local, language), bestCoverage };
  if (isRow(lead.text)) return { text: lead.text, bestCoverage };

  // An answer often goes on in the next sentence, or starts in the one before.
  const closeness = (i: number) => (i === top + 1 ? 0.3 : i === top - 1 ? 0.2 : i > top ? 0.1 / (i - top) : 0);
  const relevance = (i: number) => (scores[i] ?? 0) / (scores[top] || 1) + closeness(i);
  const chosen = [top];
  for (const i of [...units.keys()]
    .filter((i) => i !== top && relevance(i) > 0.02)
    .sort((a, b) => relevance(b) - relevance(a))) {
    if (chosen.length < 4 && join(units, [...chosen, i]).length <= MAX_QUOTE_CHARS) chosen.push(i);
  }
  return { text: join(units, chosen), bestCoverage };
}

function join(units: Unit[], chosen: number[]): string {
  const ordered = chosen.toSorted((a, b) => a - b);
  const pieces = ordered.map((i, position) => {
    const before = ordered[position - 1];
    if (before === undefined) return units[i]?.text;
    return `${units[before]?.line !== units[i]?.line ? '\n' : before === i - 1 ? ' ' : ' … '}${units[i]?.text}`;
  });
  return pieces.join('');
}

/** The part of an overlong sentence or row that matches best. A row keeps its first cell, which names it. */
function shortenToMatch(text: string, query: WeightedTerms, language?: Language): string {
  const score = (part: string) => coverage(query, new Set(termsOf(part, language)));
  if (isRow(text)) {
    const [name = '', ...cells] = text.split(CELL_SEPARATOR);
    const label = clip(name, MAX_QUOTE_CHARS / 2);
    const room = MAX_QUOTE_CHARS - label.length - CELL_SEPARATOR.length;
    // Terms that the first cell matches count less, so that the rest of the query ranks the other cells.
    const named = new Set(termsOf(label, language));
    const rest = query.map(({ forms, weight }) => ({
      forms,
      weight: containsTerm(named, forms) ? weight / 4 : weight,
    }));
    const relevance = (part: string) => coverage(rest, new Set(termsOf(part, language)));
    const byRelevance = (parts: string[]) => parts.toSorted((a, b) => relevance(b) - relevance(a));
    const shortened = byRelevance(cells).map((cell) => {
      if (cell.length <= room) return cell;
      const parts = sentences(cell);
      const at = parts.indexOf(byRelevance(parts)[0] ?? '');
      return `${at > 0 ? '… ' : ''}${parts.slice(at).join(' ')}`;
    });
    return clip([label, ...shortened].join(CELL_SEPARATOR), MAX_QUOTE_CHARS);
  }
  const starts = [0, ...[...text.matchAll(/[,;:、，] ?|(?<=\S.{80}) /g)].map((match) => match.index + match[0].length)];
  const windows = starts
    .filter((start, i) => i === 0 || (start < text.length - MAX_QUOTE_CHARS / 2 && i % 4 === 1))
    .map((start) => clip((start > 0 ? '…' : '') + text.slice(start), MAX_QUOTE_CHARS));
  const top = Math.max(...windows.map(score));
  const holding = windows.filter((window) => score(window) === top);
  // Of the best windows, the middle one has context on both sides of the match.
  return holding[holding.length >> 1] as string;
}
