import { withoutReasoning } from '../../src/models/llm/reasoning.ts';
import { gaveUp } from '../answering/prompts.ts';
import type { AnswerContext } from '../context.ts';
import { guard } from './guard.ts';

const CITATIONS = String.raw`(?:\s?[[【［][^\]】］\n]{1,40}[\]】］])*`;
/** Up to the last line or sentence that is complete: what follows it cannot be one more citation. */
const SETTLED = new RegExp(
  String.raw`^[\s\S]*(?:\n|(?:[.!?]${CITATIONS}\s|[。！？]${CITATIONS}\s?)(?=[^\s[【［(（\\\d」』）]))`,
);

/** No platform shows a longer draft, and checking the whole text again for each sentence grows slow. */
const MAX_DRAFT_CHARS = 12_000;

/** Shows a model's text as it grows, if anybody is watching. Half a sentence cannot be checked, so it is held back. */
export function createDraftStream(context: AnswerContext): ((written: string) => void) | undefined {
  const { progress } = context.question;
  if (!progress) return undefined;
  let shown = '';
  return (written) => {
    if (shown.length > MAX_DRAFT_CHARS) return;
    const settled = SETTLED.exec(withoutReasoning(written))?.[0] ?? '';
    if (settled === shown || /^\s*(\{|```json)/.test(settled) || gaveUp(settled)) return;
    shown = settled;
    const { text, sources } = guard(settled, context);
    // Until the first citation, there is nothing to check against, and the text may be the model thinking aloud.
    if (sources.length > 0) progress.draft(text);
  };
}
