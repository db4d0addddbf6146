import type { Source } from '../src/chat/types.ts';
import type { Exhibit } from './evidence.ts';

/** Code is matched too, so that `rows[1]` in it is left alone. */
const CODE_OR_CITATION = /```[\s\S]*?(?:```|$)|`[^`\n]*`|[ \t]?\[(\d{1,3}(?:\s*,\s*\d{1,3})*)\]/g;

export const withoutCitations = (text: string) =>
  text.replace(CODE_OR_CITATION, (match, numbers) => (numbers ? '' : match));

/** Numbers the citations from 1 in order of appearance, drops those that name no evidence, and lists their sources. */
export function settleCitations(text: string, evidence: readonly Exhibit[]): { text: string; sources: Source[] } {
  const cited: Exhibit[] = [];
  const settled = text.replace(CODE_OR_CITATION, (match, numbers?: string) => {
    if (!numbers) return match;
    const exhibits = new Set(numbers.split(',').flatMap((n) => evidence[Number(n) - 1] ?? []));
    const marks = [...exhibits].map((exhibit) => `[${cited.indexOf(exhibit) + 1 || cited.push(exhibit)}]`);
    return marks.length > 0 ? match.slice(0, match.indexOf('[')) + marks.join('') : '';
  });
  return { text: settled, sources: cited.map(({ text: _, ...source }, i) => ({ ...source, n: i + 1 })) };
}
