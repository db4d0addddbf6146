import { withoutReasoning } from '../../src/models/llm/reasoning.ts';
import { gaveUp } from '../answering/prompts.ts';
import type { AnswerContext } from '../context.ts';
import { guard } from './guard.ts';

const CITATIONS = String.raw`(?:\s?[[【［][^\]】］\n]{1,40}[\]】］])*`;
/** Matches up to the last complete line or sentence, meaning that no further citation can follow it. */
const COMPLETE_PREFIX = new RegExp(
  String.raw`^[\s\S]*(?:\n|(?:[.!?]${CITATIONS}\s|[。！？]${CITATIONS}\s?)(?=[^\s[【［(（\\\d」』）]))`,
);

/** No platform shows a longer draft, and checking the whole text again for each sentence grows slow. */
const MAX_DRAFT_CHARS = 12_000;

/** Streams a model's text to the progress display, if any. A partial sentence cannot be checked, so it is held back. */
export function createDraftStream(context: AnswerContext): ((written: string) => void) | undefined {
  const { progress } = context.question;
  if (!progress) return undefined;
  let shown = '';
  return (written) => {
    if (shown.length > MAX_DRAFT_CHARS) return;
    const complete = COMPLETE_PREFIX.exec(withoutReasoning(written))?.[0] ?? '';
    if (complete === shown || /^\s*(\{|```json)/.test(complete) || gaveUp(complete)) return;
    shown = complete;
    const { text, sources } = guard(complete, context);
    // Until the first citation, there is nothing to check against, and the text may be the model thinking aloud.
    if (sources.length > 0) progress.draft(text);
  };
}
