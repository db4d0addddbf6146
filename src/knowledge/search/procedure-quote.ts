import { terms as termsOf } from '../../text/language.ts';
import type { Line } from './lines.ts';
import { describeMissingSteps, PROCEDURE_TERMS, type Procedure, procedureLines } from './procedure.ts';
import type { QueryTerm } from './query.ts';
import { coverage, MAX_QUOTE_CHARS } from './quote.ts';
import type { Ranked } from './rank.ts';

export interface Quotation {
  text: string;
  /** What to cite. */
  passage: Ranked;
  omitted?: string;
}

/** With its introduction and citation, this fits in one Discord message. */
const MAX_PROCEDURE_CHARS = 1800;
/** Of the question's words that the best step has, the share that must be in the procedure's name to ask for all of it. */
const MIN_NAME_SHARE = 0.5;

const joinLines = (lines: Line[]) => lines.map(({ text }) => text).join('\n');

/** The lead-in and as many whole steps as fit, from the first. */
function fitSteps(procedure: Procedure): Line[] {
  const upTo = (end: number) => procedureLines({ ...procedure, steps: procedure.steps.slice(0, end) });
  const tooMany = procedure.steps.findIndex((_, i) => joinLines(upTo(i + 1)).length > MAX_PROCEDURE_CHARS);
  return tooMany === 0 ? [] : upTo(tooMany < 0 ? procedure.steps.length : tooMany);
}

/**
 * Widens `quote`, the best sentences of `passage`, to the procedure that they belong to. A question about one detail of
 * a long list keeps its sentences, and is told how many steps they leave out.
 */
export function quoteProcedure(
  quote: string,
  passage: Ranked,
  procedures: Procedure[],
  terms: QueryTerm[],
  wantsSteps: boolean,
): Quotation {
  /** The share of the question that the best of `lines` covers, together with the title and `headings`. */
  function bestFit(lines: string[], headings: string[]): number {
    const names = [...PROCEDURE_TERMS, ...termsOf([passage.title, ...headings].join('\n'), passage.language)];
    return Math.max(
      ...['', ...lines].map((line) => coverage(terms, new Set([...names, ...termsOf(line, passage.language)]))),
    );
  }
  const quoted = quote.split(/\n| … /);
  const isQuoted = ({ text, passage: { id } }: Line) => id === passage.id && quoted.some((part) => text.includes(part));
  const [match] = procedures
    .map((procedure) => ({
      procedure,
      nameFit: bestFit([procedure.leadIn?.text ?? ''], procedure.headings),
      fit: bestFit(
        procedureLines(procedure)
          .filter((line) => line.passage.id === passage.id || line === procedure.leadIn)
          .map(({ text }) => text),
        passage.headings,
      ),
    }))
    .sort((a, b) => b.fit - a.fit);
  if (!match) return { text: quote, passage };

  const { procedure, nameFit, fit } = match;
  const quoteFit = bestFit(quoted, passage.headings);
  const steps = fitSteps(procedure);
  const isShort = joinLines(procedureLines(procedure)).length <= MAX_QUOTE_CHARS;
  const touchesSteps = procedure.steps.flat().some(isQuoted);
  const best = Math.max(fit, quoteFit);
  // The procedure's name has the question's subject, and the steps that fit have the rest of its words.
  const isNamed = nameFit >= MIN_NAME_SHARE * best && bestFit([joinLines(steps)], procedure.headings) >= best;
  const holdsMatch = steps.some(isQuoted) && bestFit([joinLines(steps)], passage.headings) >= quoteFit;
  const isAsked = wantsSteps ? isNamed || holdsMatch : (nameFit >= best && touchesSteps) || (holdsMatch && isShort);
  if (isAsked && steps.length > 0)
    return {
      text: joinLines(steps),
      passage: { ...passage, headings: procedure.headings, page: steps[0]?.passage.page ?? null },
      omitted: describeMissingSteps(procedure, (line) => steps.includes(line)),
    };
  return {
    text: quote,
    passage,
    omitted:
      touchesSteps || isAsked
        ? describeMissingSteps(procedure, (line) => isQuoted(line) || passage.headings.includes(line.text))
        : undefined,
  };
}
