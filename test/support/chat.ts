import { expect } from 'vitest';
import { fakeDiscord, MESSAGE_CONTENT_SWITCH } from '../fakes/discord/server.ts';
import { fakeModel } from '../fakes/openai.ts';
import { fakeSearch } from '../fakes/search.ts';
import { fakeSlack } from '../fakes/slack/server.ts';
import { using } from './kit.ts';
import { EVEREST } from './samples.ts';
import { testBot } from './world.ts';

export const TRAVEL = {
  'hotels.md': '# Hotels\n\nThe hotel limit is 185 euros a night.',
  'trains.md': '# Trains\n\nTrains are booked in second class.',
  'runbook.md': '# Disk full\n\nWhen a database disk is full, rotate the logs with logrotate.',
};

/**
 * The bot on a platform, with a search provider that records its queries. `reply` scripts a model; without it there is none.
 * `next` does something as a person, and resolves with the bot's next message.
 */
export async function startChat(name, { reply, env, files = TRAVEL, hasContent = true } = {}) {
  const [platform, search, model] = await Promise.all(
    [name === 'slack' ? fakeSlack() : fakeDiscord(), fakeSearch([EVEREST]), fakeModel({ reply, chunkMs: 0 })].map(
      using,
    ),
  );
  if (name === 'discord' && hasContent) platform.application.flags = MESSAGE_CONTENT_SWITCH;
  const bot = await testBot(
    platform,
    { SEARXNG_URL: `${search.url}/searxng`, OPENAI_BASE_URL: reply && model.url, ...env },
    { files },
  );
  async function next(action) {
    const before = platform.posts().length;
    action();
    await expect.poll(() => platform.posts().length).toBeGreaterThan(before);
    await bot.service.idle();
    return platform.texts().at(-1);
  }
  return {
    ...bot,
    platform,
    model,
    next,
    ask: (text, options) => next(() => platform.mention(text, options)),
    queries: () => search.queries.map(({ query }) => query),
    /** All that the model was last given. */
    lastPrompt: () =>
      model.calls
        .at(-1)
        .messages.map(({ content }) => (typeof content === 'string' ? content : JSON.stringify(content)))
        .join('\n'),
    direct: name === 'slack' ? 'D1' : '20',
    colleague: name === 'slack' ? 'U2' : '2',
    /** Somebody writes, and the id of the thread under that message is returned. */
    open: (text, options) =>
      name === 'slack' ? platform.say(text, options).thread : platform.openThread(platform.say(text, options)).id,
  };
}
