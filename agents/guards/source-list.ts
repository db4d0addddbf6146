import { codeSpans } from '../../src/infra/markdown.ts';
import type { Exhibit } from '../evidence.ts';
import { findCitations } from './citations.ts';

const HEADING =
  /^[\s#*_]*(sources?|references?|citations?|quellen?|fuentes|fontes|источники|出典|参考(文献|資料)?|来源)[\s*_]*([:：][\s*_]*|$)/i;
const ENTRY = /^\s*(?:[-*•]\s+)?[*_]*(?:\\?\[\^?|[【［])\d{1,3}(?:\\?\]|[】］])/;
const DEFINITION = /^\s*\[\^?\d{1,3}\]:/;
const LIST_ITEM = /^\s*(?:[-*•]|\d+[.)])\s/;
const FILLER = /^\s*(?:[-*_]{3,}\s*)?$/;

/**
 * Drops a list of sources that the model has put under its answer, since the bot shows its own. Where that list held the
 * answer's only citations, their numbers move to the end of the answer, so that it is still checked against them.
 */
export function withoutSourceList(text: string, evidence: readonly Exhibit[]): string {
  const lines = text.split('\n');
  const lastOther = lines.findLastIndex((line) => ![ENTRY, LIST_ITEM, FILLER].some((form) => form.test(line)));
  const heading = lines[lastOther] ?? '';
  const afterHeading = heading.replace(HEADING, '');
  const hasHeading = afterHeading !== heading && (!afterHeading || ENTRY.test(afterHeading));
  const start = hasHeading ? lastOther : lines.findLastIndex((line) => !ENTRY.test(line) && !FILLER.test(line)) + 1;
  const list = lines.slice(start);
  const answer = lines.slice(0, lines.slice(0, start).findLastIndex((line) => !FILLER.test(line)) + 1).join('\n');
  const numbers = list.join('\n').match(/(?<=[[【［]\^?)\d{1,3}(?=\\?[\]】］])/g) ?? [];
  if (
    !answer ||
    list.every((line) => FILLER.test(line)) ||
    codeSpans(text).some(({ start, end }) => start < answer.length && end > answer.length)
  )
    return text;

  const isCited = findCitations(answer, evidence).length > 0;
  // Without a heading, such lines may be the answer itself, with each point led by its citation.
  const namesSources = list.every(
    (line) => FILLER.test(line) || DEFINITION.test(line) || evidence.some(({ title }) => title && line.includes(title)),
  );
  if (
    hasHeading
      ? !isCited && numbers.length === 0
      : !namesSources || !(isCited || list.some((line) => DEFINITION.test(line)))
  )
    return text;
  return isCited ? answer : `${answer}\n\n${[...new Set(numbers)].map((n) => `[${n}]`).join('')}`;
}
