import { expect, it } from 'vitest';
import { deliver } from '../../../src/chat/deliver.ts';
import { hastyClock, silentLog } from '../../support/kit.ts';
import { eventually } from '../../support/world.ts';
import { harnesses, postOf } from '../harnesses.ts';

const REPLY = {
  markdown: 'It is 28 days [1]. They expire in March [1].',
  sources: [{ n: 1, kind: 'document', title: 'Leave', location: 'leave.md', excerpt: '' }],
  buttons: [{ label: 'Helpful', action: 'up:1' }],
};
const WHOLE = /^It is 28 days \[1\]\. They expire in March \[1\]\.\n\[1\] Leave · leave\.md/;

/** A turn that has begun, and `finish`, which delivers its reply as the bot does. */
async function begin(ask = (fake) => fake.mention('Leave?'), prepare = () => {}) {
  const { fake, adapter, receive } = await harnesses.slack();
  prepare(fake);
  const message = await receive(() => ask(fake));
  const turn = adapter.begin(message);
  const finish = (reply = REPLY) => deliver(turn, postOf(reply), false, { clock: hastyClock, log: silentLog });
  async function stream() {
    turn.draft('It is 28 days [1].');
    await eventually(fake.texts, '28 days');
  }
  return { fake, adapter, message, turn, stream, finish };
}

const hasButtons = (post) => post.blocks.at(-1).type === 'actions';

it.each([
  ['a thread', (fake) => fake.mention('Leave?')],
  ['a direct message', (fake) => fake.say('Leave?', { channel: 'D1' })],
  ['a slash command', (fake) => fake.command('/ask Leave?')],
])('turns the draft into the whole answer in %s, with no refusal and nothing left over', async (_, ask) => {
  const { fake, stream, finish } = await begin(ask);
  await stream();
  await finish();
  expect([fake.texts(), fake.privateTexts(), fake.reactions.size]).toEqual([[expect.stringMatching(WHOLE)], [], 0]);
  expect(hasButtons(fake.posts()[0])).toBe(true);
  expect(fake.calls.filter(({ error }) => error)).toEqual([]);
});

it.each([
  ['chat.update', 'block_mismatch'],
  ['chat.update', 'a_rule_of_next_year'],
  ['chat.update', 'internal_error'],
  ['chat.stopStream', 'message_not_in_streaming_state'],
])('posts the answer anew and removes the draft when %s is refused with %s', async (method, error) => {
  const { fake, stream, finish } = await begin();
  await stream();
  fake.refusals[method] = error;
  await finish();
  expect([fake.texts(), fake.reactions.size]).toEqual([[expect.stringMatching(WHOLE)], 0]);
  expect(hasButtons(fake.posts()[0])).toBe(true);
});

it.each(['chat.update', 'chat.stopStream'])('answers once when the response to %s is lost', async (method) => {
  const { fake, stream, finish } = await begin();
  await stream();
  fake.loseResponseOf.push(method);
  await finish();
  expect(fake.texts()).toEqual([expect.stringMatching(WHOLE)]);
});

it('answers in plain text when Slack refuses the blocks', async () => {
  const { fake, stream, finish } = await begin();
  await stream();
  fake.refusals.blocks = 'invalid_blocks';
  await finish();
  expect(fake.texts()).toEqual([expect.stringMatching(WHOLE)]);
});

it('replaces a half answer with other words', async () => {
  const { fake, stream, finish } = await begin();
  await stream();
  await finish({ markdown: 'Quoted instead' });
  expect(fake.texts()).toEqual(['Quoted instead']);
});

it('tidies up after a rate limit', async () => {
  const { fake, stream, finish } = await begin();
  await stream();
  for (const path of [/chat\.update/, /chat\.delete/, /reactions\.remove/]) fake.fail(429, { path, times: 2 });
  await finish();
  await expect.poll(() => [fake.texts(), fake.reactions.size]).toEqual([[expect.stringMatching(WHOLE)], 0]);
});

it.each([
  ['Russian', 'Отпуск двадцать восемь дней. '.repeat(90)],
  ['Japanese', '有給休暇は年に二十八日です。'.repeat(200)],
  ['dashes and curly quotes', 'It is — “paid” — leave. '.repeat(154)],
  ['emoji', 'Yes 🟢 '.repeat(300)],
])('edits a long answer in %s into its draft', async (_, markdown) => {
  const { fake, stream, finish } = await begin();
  await stream();
  await finish({ markdown });
  expect(fake.texts().join('').replace(/\s/g, '')).toBe(markdown.replace(/\s/g, ''));
  expect(fake.calls.filter(({ error }) => error)).toEqual([]);
});

it('answers in the channel itself where threads are not allowed', async () => {
  const { fake, finish } = await begin(undefined, ({ channels }) => {
    channels.C1.threadsClosed = 'restricted_action_non_threadable_channel';
  });
  await expect.poll(() => fake.reactions.size).toBe(1);
  await finish();
  expect([fake.texts(), fake.reactions.size]).toEqual([[expect.stringMatching(WHOLE)], 0]);
});

it('answers the asker alone when the thread is locked, and says why', async () => {
  const { fake, stream, finish } = await begin();
  await stream();
  fake.channels.C1.threadsClosed = fake.refusals['chat.update'] = 'restricted_action_thread_locked';
  await finish();
  expect([fake.texts(), fake.reactions.size]).toEqual([[], 0]);
  expect(fake.privateTexts()).toEqual([expect.stringMatching(/March.*leave\.md.*thread is locked/s)]);
});

it('answers in a direct message when the channel is read-only', async () => {
  const { fake, finish } = await begin(undefined, ({ channels }) => {
    channels.C1.closed = 'restricted_action_read_only_channel';
  });
  await finish();
  expect(fake.posts()).toMatchObject([{ channel: 'D1', text: expect.stringMatching(/March.*read-only/s) }]);
});

it('takes its reaction off when no way to the asker is open', async () => {
  const { fake, finish } = await begin();
  await expect.poll(() => fake.reactions.size).toBe(1);
  fake.refusals = { 'chat.postMessage': 'restricted_action', 'chat.postEphemeral': 'restricted_action' };
  await expect(finish()).rejects.toMatchObject({ permanent: true });
  expect(fake.reactions.size).toBe(0);
});

it("sends the rest in a direct message when a command's response URL is used up", async () => {
  const { fake, finish } = await begin((fake) => fake.command('/ask Leave?', { channel: 'CAWAY' }));
  const words = Array.from({ length: 4000 }, (_, i) => `w${i}`);
  await finish({ markdown: words.join(' ') });
  expect(fake.texts().join(' ').match(/w\d+/g)).toEqual(words);
  expect(fake.privateTexts()).toEqual([]);
});

it.each(['before any draft', 'before the stream', 'during the stream'])(
  'leaves nothing when the question is deleted %s',
  async (when) => {
    const { fake, message, stream, finish } = await begin();
    if (when === 'during the stream') await stream();
    fake.remove({ ts: message.id });
    if (when === 'before the stream') await stream();
    await finish();
    expect(fake.texts()).toEqual([]);
  },
);

it('removes the stream of a process that died, which cannot be edited', async () => {
  const { fake, adapter, message, stream } = await begin();
  await stream();
  fake.refusals['chat.update'] = 'edit_window_closed';
  await adapter.begin(message).finish(postOf(REPLY), true);
  expect([fake.texts(), fake.reactions.size]).toEqual([[expect.stringMatching(WHOLE)], 0]);
});
