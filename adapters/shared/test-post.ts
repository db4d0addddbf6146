import type { Post, Turn } from '../../src/chat/types.ts';
import { type Clock, SECOND } from '../../src/infra/clock.ts';
import { type Check, failed, ok, warning } from './check.ts';

export const TEST_QUESTION = 'Newsdesk is testing how it answers here. These messages go away in a few seconds.';

/** Longer than the throttle interval for drafts, so that each stage is really sent. */
const STAGE_MS = 1.7 * SECOND;

const START = 'This is a test answer, which uses none of your documents [1].';
/** Over 4,000 bytes in fewer than 2,000 characters, since platforms differ in which they count. */
const MIDDLE = `${START}\n\n${'これはテストです。'.repeat(160)}`;

/** Words from the end of the answer and from its source. They are missing if the answer was truncated. */
const LAST_WORDS = [/That is all/, /doctor/];

/** Takes a turn through every stage of an answer: a step, a growing draft, and the reply with its source and button. */
export async function playTestAnswer(turn: Turn, key: string, clock: Clock): Promise<void> {
  turn.step('Testing');
  for (const draft of [START, MIDDLE]) {
    await clock.sleep(STAGE_MS);
    turn.draft(draft);
  }
  await clock.sleep(STAGE_MS);
  const post: Post = {
    key,
    at: clock.now(),
    reply: {
      markdown: `${MIDDLE}\n\nThat is all.`,
      sources: [{ n: 1, kind: 'document', title: 'Test', location: 'newsdesk doctor', excerpt: '' }],
      buttons: [{ label: 'Test', action: 'test' }],
    },
  };
  await turn.finish(post, false);
}

/** The findings of a test post. `shown` holds the bot's messages as read back, and `refusals` each failed call. */
export function judgeTestPost(channel: string, shown: string[], refusals: string[], fix: string): Check[] {
  const isWhole = shown.length === 1 && LAST_WORDS.every((words) => words.test(shown.join()));
  return [
    ...[...new Set(refusals)].map((refusal) => warning(`Refused in ${channel}: ${refusal}`, fix)),
    isWhole
      ? ok(`A test answer arrived whole in ${channel}.`)
      : failed(`A test answer did not arrive whole, and alone, in ${channel}.`, fix),
  ];
}
