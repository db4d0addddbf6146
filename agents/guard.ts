import type { Source } from '../src/chat/types.ts';
import { settleCitations } from './citations.ts';
import type { Inquiry } from './inquiry.ts';
import { NOT_FOUND } from './prompts.ts';

/** The checks that everything a model writes must pass, whether finished or still streaming. */
export function guard(written: string, inquiry: Inquiry): { text: string; sources: Source[] } {
  return settleCitations(written, inquiry.evidence.all);
}

/** Up to the last line or sentence that is complete, with its citations. */
const SETTLED = /^[\s\S]*(?:\n|[.!?。](?:\s?\[[\d, ]+\])*\s(?=[^\s[]))/;

/** Shows a model's text as it grows, if anybody is watching. Half a sentence cannot be checked, so it is held back. */
export function draftsOf(inquiry: Inquiry): ((written: string) => void) | undefined {
  const { progress } = inquiry.question;
  if (!progress) return undefined;
  let shown = '';
  return (written) => {
    const settled = SETTLED.exec(written)?.[0] ?? '';
    if (settled === shown || written.includes(NOT_FOUND)) return;
    shown = settled;
    const text = guard(settled, inquiry).text.trim();
    if (text) progress.draft(text);
  };
}
