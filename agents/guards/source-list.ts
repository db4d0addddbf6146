import { codeSpans } from '../../src/text/markdown.ts';
import type { EvidenceItem } from '../retrieval/evidence.ts';
import { findCitations } from './citations.ts';

const HEADING =
  /^[\s#*_]*(sources?|references?|citations?|quellen?|fuentes|fontes|источники|出典|参考(文献|資料)?|来源)[\s*_]*([:：][\s*_]*|$)/i;
const NUMBERED = /^\s*(?:[-*•]\s+)?[*_]*(?:\\?\[\^?|[【［])\d{1,3}(?:\\?\]|[】］])/;
const DEFINITION = /^\s*\[\^?\d{1,3}\]:/;
const LIST_ITEM = /^\s*(?:[-*•]|\d+[.)])\s/;
const FILLER = /^\s*(?:[-*_]{3,}\s*)?$/;
/** Tells a sentence from a source's title, which has no full stop. */
const SENTENCE_END = /[.!?。](?:\s?\[\d+\])*\s*$/;

/** The line at which a closing list of sources starts, or -1. */
function findList(lines: string[], evidence: readonly EvidenceItem[]): number {
  const lineBefore = (isEntry: (line: string) => boolean) =>
    lines.findLastIndex((line) => !FILLER.test(line) && !isEntry(line));
  const isTitle = (line: string) => !SENTENCE_END.test(line);

  const headingAt = lineBefore((line) => NUMBERED.test(line) || (LIST_ITEM.test(line) && isTitle(line)));
  const [heading] = HEADING.exec(lines[headingAt] ?? '') ?? [];
  const rest = lines[headingAt]?.slice(heading?.length);
  if (heading && (!rest || NUMBERED.test(rest))) return headingAt;

  // Without a heading, such lines may be the answer itself, with each point led by its citation.
  const namesSource = (line: string) => evidence.some(({ title }) => title && line.includes(title));
  const start =
    lineBefore((line) => DEFINITION.test(line) || (NUMBERED.test(line) && isTitle(line) && namesSource(line))) + 1;
  return lines.slice(start).every((line) => FILLER.test(line)) ? -1 : start;
}

/**
 * Drops a list of sources that the model has put under its answer, since the bot shows its own. Where that list held the
 * answer's only citations, their numbers move to the end of the answer, so that it is still checked against them.
 */
export function withoutSourceList(text: string, evidence: readonly EvidenceItem[]): string {
  const lines = text.split('\n');
  const start = findList(lines, evidence);
  if (start < 1) return text;
  const answer = lines.slice(0, lines.slice(0, start).findLastIndex((line) => !FILLER.test(line)) + 1).join('\n');
  const isInCode = codeSpans(text).some((code) => code.start < answer.length && code.end > answer.length);
  if (!answer || isInCode) return text;
  if (findCitations(answer, evidence).length > 0) return answer;
  const numbers = text.slice(answer.length).match(/(?<=[[【［]\^?)\d{1,3}(?=\\?[\]】］])/g);
  return numbers ? `${answer}\n\n${[...new Set(numbers)].map((n) => `[${n}]`).join('')}` : text;
}
