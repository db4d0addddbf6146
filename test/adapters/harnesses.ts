import { PassThrough } from 'node:stream';
import { expect, onTestFinished } from 'vitest';
import { createDiscordAdapter } from '../../adapters/discord/adapter.ts';
import { createSlackAdapter } from '../../adapters/slack/adapter.ts';
import { createTerminalAdapter, TERMINAL } from '../../adapters/terminal/adapter.ts';
import { commandsFor } from '../../src/chat/catalogue.ts';
import { STANDARD_CATEGORIES } from '../../src/news/categories.ts';
import * as discordLimits from '../fakes/discord/limits.ts';
import { fakeDiscord } from '../fakes/discord/server.ts';
import * as slackLimits from '../fakes/slack/limits.ts';
import { fakeSlack } from '../fakes/slack/server.ts';
import { hastyClock as clock, http, silentLog as log, tempStore, using } from '../support/kit.ts';

export const slackAdapter = ({ env }, more) =>
  createSlackAdapter({
    botToken: env.SLACK_BOT_TOKEN,
    appToken: env.SLACK_APP_TOKEN,
    apiUrl: env.SLACK_API_URL,
    http,
    clock,
    log,
    ...more,
  });

export const discordAdapter = ({ env }, more) =>
  createDiscordAdapter({
    token: env.DISCORD_TOKEN,
    apiUrl: env.DISCORD_API_URL,
    guildIds: [],
    store: tempStore(),
    http,
    clock,
    log,
    ...more,
  });

export const inbox = (more) => ({ commands: commandsFor(STANDARD_CATEGORIES), ...more });

export const postOf = (reply, key = 'key') => ({ reply, key, at: Date.now() });

async function started(adapter, harness) {
  const received = [];
  onTestFinished(() => adapter.stop());
  await adapter.start(inbox({ receive: async (message) => void received.push(message) }));
  /** Runs what a person does, and resolves with the message that the adapter makes of it. */
  async function receive(action) {
    const before = new Set(received.map(({ id }) => id));
    action();
    const fresh = () => received.find(({ id }) => !before.has(id));
    await expect.poll(fresh).toBeDefined();
    return fresh();
  }
  const answer = async (reply, action = () => harness.fake.mention('Hello')) =>
    adapter.begin(await receive(action)).finish(postOf(reply));
  return { adapter, received, receive, answer, ...harness };
}

const disturbs =
  (fake, { pings, unfurls }) =>
  () =>
    fake.posts().some((post) => pings(post) || unfurls(post));

/** Each adapter, started against its stand-in, behind one face. */
export const harnesses = {
  async slack(options) {
    const fake = await using(fakeSlack(options));
    const place = { platform: 'slack', workspace: 'T1', channel: 'C1' };
    return started(slackAdapter(fake), { fake, place, disturbs: disturbs(fake, slackLimits) });
  },

  async discord(options) {
    const fake = await using(fakeDiscord(options));
    const place = { platform: 'discord', workspace: '100', channel: '10' };
    return started(discordAdapter(fake), { fake, place, disturbs: disturbs(fake, discordLimits) });
  },

  async terminal() {
    const [input, output, texts] = [new PassThrough(), new PassThrough(), []];
    output.write = (text) => texts.push(text);
    const type = (text) => input.write(`${text}\n`);
    const fake = { mention: type, command: type, texts: () => texts };
    const disturbs = () => texts.some((text) => /(?!\n)\p{Cc}/u.test(text));
    return started(createTerminalAdapter({ input, output, clock }), { fake, place: TERMINAL, disturbs });
  },
};
