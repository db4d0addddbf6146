import type { Exhibit } from '../evidence.ts';
import { outsideCode } from './prose.ts';

/** [1], [1, 2] and [1-3], and the forms that some models prefer: [^1], [Source 1] and 【1】. */
const CITATION = /([ \t]?)[[【](?:\^|sources? ?)?(\d{1,3}(?:\s*[,;–-]\s*\d{1,3})*)[\]】]/gi;

export const withoutCitations = (text: string) => outsideCode(text, (prose) => prose.replace(CITATION, ''));

const numbersOf = (list: string) =>
  list.split(/[,;]/).flatMap((range) => {
    const [from = 0, to = from] = range.split(/[–-]/).map(Number);
    return Array.from({ length: Math.max(1, to - from + 1) }, (_, i) => from + i);
  });

/** Numbers the citations from 1 in order of appearance, and drops those that name no evidence. */
export function settleCitations(written: string, evidence: readonly Exhibit[]) {
  const cited: Exhibit[] = [];
  const counts = { citations: 0, unknownCitations: 0 };
  const text = outsideCode(written, (prose) =>
    prose.replace(CITATION, (match, space: string, list: string) => {
      if (list === '0' && !space) return match;
      const numbers = [...new Set(numbersOf(list))];
      const exhibits = numbers.flatMap((n) => evidence[n - 1] ?? []);
      counts.citations += numbers.length;
      counts.unknownCitations += numbers.length - exhibits.length;
      const marks = exhibits.map((exhibit) => `[${cited.indexOf(exhibit) + 1 || cited.push(exhibit)}]`);
      return marks.length > 0 ? space + marks.join('') : '';
    }),
  );
  return { text, cited, ...counts };
}
