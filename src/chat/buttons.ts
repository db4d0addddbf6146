import type { Feedback } from '../feedback/feedback.ts';
import { joinKey, type Store } from '../infra/storage/store/store.ts';
import { markdownLine } from '../text/text.ts';
import { badgesReply } from './badges-reply.ts';
import { badgeTable } from './present.ts';
import type { Button, Inbox, Press, Reply } from './types.ts';
import type { WebOffers } from './web-offers.ts';

export const answerButtons = (id: string): Button[] => [
  { label: '👍 Helpful', action: `up:${id}` },
  { label: '👎 Not helpful', action: `down:${id}` },
  { label: 'How I got this', action: `trace:${id}` },
];

const GONE: Reply = { markdown: 'That post is too old, and I no longer have its details.' };

/** Handles button presses. Records are looked up by the channel of the press, so none leaks from another channel. */
export function createPressHandler({
  feedback,
  store,
  webOffers,
}: {
  feedback: Feedback;
  store: Store;
  webOffers: WebOffers;
}) {
  return async (press: Press, receive: Inbox['receive']): Promise<Reply> => {
    const { platform, channel, user, action } = press;
    const [, kind, id = ''] = /^(\w+):(.*)$/.exec(action) ?? [];
    if (kind === 'web') {
      const message = await webOffers.accept(press, id);
      if (!message) return { markdown: 'That search has been made, or the offer has expired.' };
      if (message.user !== user) return { markdown: 'Only the person who asked can send their question to the web.' };
      await receive(message);
      return { markdown: 'I am searching the web.' };
    }
    if (kind === 'badges') {
      const stories = await badgeTable(store).get(joinKey(platform, channel, id));
      return stories ? badgesReply(stories) : GONE;
    }
    const answer = await feedback.find({ platform, channel, id });
    if (!answer) return GONE;
    if (kind === 'trace') {
      const steps = answer.trace.map(
        ({ step, detail, ms }, i) => `${i + 1}. **${step}** (${ms} ms): ${markdownLine(detail, 400)}`,
      );
      return { markdown: steps.join('\n') };
    }
    await feedback.vote({ platform, channel, id }, user, kind === 'up');
    return {
      markdown:
        kind === 'down' && answer.question
          ? 'Thank you. The question is now on the list of gaps in the documents.'
          : 'Thank you.',
    };
  };
}
