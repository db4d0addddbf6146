import type { Answer } from '../../src/chat/assistant.ts';
import type { Source } from '../../src/chat/types.ts';
import { maskContacts, maskSecrets } from '../../src/infra/mask.ts';
import { withoutReasoning } from '../../src/infra/models/json.ts';
import type { Exhibit } from '../evidence.ts';
import type { Inquiry } from '../inquiry.ts';
import { settleCitations } from './citations.ts';
import { markUnverified } from './claims.ts';
import { onlyKnownLinks } from './links.ts';
import { outsideCode } from './prose.ts';

export type Draft = Pick<Answer, 'text' | 'format' | 'sources' | 'checks' | 'isRefusal' | 'news'>;

/** Masks a text and the sources that it cites. Contact details stay only if a cited team document holds them. */
export function masked(
  text: string,
  cited: Exhibit[],
  { masksAllContacts }: Inquiry,
): { text: string; sources: Source[] } {
  const allowed = masksAllContacts
    ? ''
    : cited.flatMap((exhibit) => (exhibit.kind === 'document' ? exhibit.text : [])).join('\n');
  const mask = (value: string) => maskContacts(maskSecrets(value), allowed);
  const sources = cited.map(({ text: _text, date: _date, ...source }, i) => ({
    ...source,
    n: i + 1,
    title: mask(source.title),
    excerpt: mask(source.excerpt),
  }));
  return { text: mask(text), sources };
}

/** The checks that everything a model writes must pass, whether finished or still streaming. */
export function guard(written: string, inquiry: Inquiry): Draft {
  const evidence = inquiry.evidence.all;
  const unlinked = (text: string) => outsideCode(text, (prose) => onlyKnownLinks(prose, evidence));
  const { text: settled, cited, ...counts } = settleCitations(unlinked(withoutReasoning(written)), evidence);
  // Again, because dropping a citation may join two halves of an address.
  const { text: safe, sources } = masked(unlinked(settled), cited, inquiry);
  const checks = { ...counts, unverified: 0 };
  const text = outsideCode(safe, (prose) => {
    const marked = cited.length > 0 ? markUnverified(prose, cited) : { text: prose, unverified: 0 };
    checks.unverified = marked.unverified;
    return marked.text;
  });
  return { text: text.trim(), format: 'markdown', sources, checks };
}

/** Up to the last line or sentence that is complete, with its citations. */
const SETTLED = /^[\s\S]*(?:\n|[.!?。](?:\s?\[[\d, ]+\])*\s(?=[^\s[\d]))/;

/** Shows a model's text as it grows, if anybody is watching. Half a sentence cannot be checked, so it is held back. */
export function draftsOf(inquiry: Inquiry): ((written: string) => void) | undefined {
  const { progress } = inquiry.question;
  if (!progress) return undefined;
  let shown = '';
  return (written) => {
    const settled = SETTLED.exec(written)?.[0] ?? '';
    if (settled === shown || /^\s*(\{|```json|<tool_call)/.test(written)) return;
    shown = settled;
    const { text, sources } = guard(settled, inquiry);
    // Until the first citation, there is nothing to check against, and the text may be the model thinking aloud.
    if (sources.length > 0) progress.draft(text);
  };
}
