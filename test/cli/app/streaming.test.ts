import { expect, it } from 'vitest';
import { fakeDiscord } from '../../fakes/discord/server.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { using } from '../../support/kit.ts';
import { connected, launch } from '../../support/process.ts';
import { environment, eventually, testBot } from '../../support/world.ts';

/** Sentences that can be told apart, so that one which is missing or doubled shows. */
const LETTERS = [...'abcdefghijklmnopqrst'];
const ANSWERS = {
  English: LETTERS.map((letter) => `Vacation is paid, says rule ${letter}x [1].`).join(' '),
  Japanese: LETTERS.map((letter) => `規則${letter}xによれば、${'休暇は有給で、'.repeat(11)}三月に失効します[1]。`).join(
    '',
  ),
};

it.each(Object.keys(ANSWERS))('leaves each channel with the whole %s answer and nothing else', async (language) => {
  const text = ANSWERS[language];
  const chunkMs = 4000 / (text.length / 12);
  const [slack, discord, model] = await Promise.all(
    [fakeSlack(), fakeDiscord(), fakeModel({ reply: () => text, chunkMs })].map(using),
  );
  const run = await connected(
    launch([], { env: environment({ ...slack.env, ...discord.env, OPENAI_BASE_URL: model.url }) }),
    'slack',
    'discord',
  );
  const question = 'How many vacation days?';
  for (const [platform, direct] of [
    [slack, 'D1'],
    [discord, '20'],
  ]) {
    platform.mention(question);
    platform.say(question, { channel: direct });
    platform.command(`/ask ${question}`);
  }
  await expect.poll(() => run.stderr.match(/Answered a message/g)).toHaveLength(6);

  for (const platform of [slack, discord]) {
    const shown = platform.texts().join('\n');
    expect(shown.match(/[a-t]x/g).sort()).toEqual(LETTERS.flatMap((letter) => Array(3).fill(`${letter}x`)));
    expect([shown.match(/leave\.md/g).length, shown.match(/…/), platform.privateTexts()]).toEqual([3, null, []]);
    expect(platform.calls.filter(({ error }) => error)).toEqual([]);
  }
  expect(slack.reactions.size).toBe(0);
});

it('remembers a streamed answer whose last edit was refused', async () => {
  const [slack, model] = await Promise.all([fakeSlack(), fakeModel({ reply: () => ANSWERS.English })].map(using));
  slack.refusals['chat.update'] = 'block_mismatch';
  await testBot(slack, { OPENAI_BASE_URL: model.url });
  const { thread } = slack.mention('How many vacation days?');
  slack.mention('Why?', { thread });
  await expect.poll(() => model.calls).toHaveLength(2);
  expect(model.calls[1].messages[2].content).toContain('rule tx.');
});

it("replaces a half answer with the quotation when the model's connection drops", async () => {
  const slack = await using(fakeSlack());
  const onChunk = async (chunk, response) =>
    chunk.includes('Z') && (await eventually(slack.texts, 'It is paid')) && response.destroy();
  const model = await using(fakeModel({ reply: () => 'It is paid [1]. And then, in the end: Z.', onChunk }));
  const { service } = await testBot(slack, { OPENAI_BASE_URL: model.url });
  slack.mention('How many vacation days?');
  await eventually(slack.texts, 'Quoted from');
  await service.idle();
  expect(slack.texts()).toEqual([expect.stringMatching(/^Quoted from the documents.*27 days/s)]);
});
