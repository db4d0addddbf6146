import { expect, it } from 'vitest';
import { eventually } from '../../support/world.ts';
import { harnesses, postOf } from '../harnesses.ts';

const mention = (fake) => fake.mention('Leave?');
const command = (fake) => fake.command('/ask Leave?');

async function drafted(ask) {
  const { fake, adapter, receive } = await harnesses.discord();
  const message = await receive(() => ask(fake));
  const turn = adapter.begin(message);
  turn.draft('It is 28 days.');
  await eventually(fake.texts, '28 days');
  return { fake, adapter, message, turn };
}

const ANSWER = postOf({ markdown: 'It is 28 days. They expire in March.' });

it.each([
  ['a mention', mention],
  ['a direct message', (fake) => fake.say('Leave?', { channel: '20' })],
  ['a slash command', command],
])('posts the answer to %s anew and removes the draft when edits are refused', async (_, ask) => {
  const { fake, turn } = await drafted(ask);
  const [{ channel_id }] = fake.posts();
  fake.refusals.push({ call: /^PATCH/, code: 30046 });
  await turn.finish(ANSWER);
  expect(fake.posts()).toMatchObject([{ channel_id, content: ANSWER.reply.markdown }]);
});

it('answers a command once after a restart, when a follow-up has replaced its response', async () => {
  const { fake, adapter, message, turn } = await drafted(command);
  fake.refusals.push({ call: /^PATCH/, code: 30046 });
  await turn.finish(ANSWER);
  await adapter.begin(message).finish(ANSWER, true);
  expect(fake.texts()).toEqual([ANSWER.reply.markdown]);
});

it('removes the draft of a command whose token has expired', async () => {
  const { fake, turn } = await drafted(command);
  for (const interaction of fake.interactions.values()) interaction.expired = true;
  await turn.finish(ANSWER);
  expect(fake.texts()).toEqual([ANSWER.reply.markdown]);
});

it('answers beside the question when its thread is locked meanwhile', async () => {
  const { fake, message, turn } = await drafted(mention);
  fake.refusals.push({ call: new RegExp(`^(PATCH|POST) /channels/${message.id}/`), code: 160005, status: 403 });
  await turn.finish(ANSWER);
  expect(fake.posts()).toMatchObject([{ channel_id: '10', content: ANSWER.reply.markdown }]);
});

it('answers once after a restart, whether or not the refused draft was replaced before it', async () => {
  const { fake, adapter, message } = await drafted(mention);
  fake.refusals.push({ call: /^PATCH/, code: 30046 }, { call: /^DELETE/, code: 50013 });
  await adapter.begin(message).finish(ANSWER, true);
  fake.refusals.pop();
  await adapter.begin(message).finish(ANSWER, true);
  expect(fake.texts()).toEqual([ANSWER.reply.markdown]);
});

it('answers in a direct message where it may not write at all, and says why', async () => {
  const { fake, answer } = await harnesses.discord();
  fake.channels[10].denied = ['threads', 'send'];
  await answer(ANSWER.reply);
  expect(fake.texts('20')).toEqual([expect.stringMatching(/March.*may not post/s)]);
});
