import { UsageError } from '../errors.ts';
import type { Story } from '../news/types.ts';
import { escapeMarkdown } from '../text/text.ts';
import type { Reply } from './types.ts';

export type Badged = Pick<Story, 'title' | 'source' | 'badge'>;

/** The full reasons for the badges of numbered stories, or of the one that `number` names. */
export function badgesReply(stories: Badged[], number?: number): Reply {
  if (stories.length === 0)
    throw new UsageError('There are no stories in this thread. Ask under a news post or a digest.');
  if (number !== undefined && !stories[number - 1])
    throw new UsageError(`The stories here are numbered 1 to ${stories.length}.`);
  const entries = stories.flatMap(({ title, source, badge }, i) => {
    if (number !== undefined && number !== i + 1) return [];
    return [
      escapeMarkdown(`${i + 1}. ${title} (${source}): ${badge.level}`),
      ...badge.reasons.map((reason) => `- ${escapeMarkdown(reason)}`),
    ].join('\n');
  });
  return { markdown: entries.join('\n\n'), notices: ['A badge rates sourcing, not truth or politics.'] };
}
