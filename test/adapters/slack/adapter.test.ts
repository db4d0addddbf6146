import { expect, it, onTestFinished } from 'vitest';
import { fromMrkdwn, toMrkdwn } from '../../../adapters/slack/mrkdwn.ts';
import { SettingsError } from '../../../src/errors.ts';
import { escapeMarkdown } from '../../../src/text/text.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { recordingLog, using } from '../../support/kit.ts';
import { eventually, testBot } from '../../support/world.ts';
import { harnesses, inbox, postOf, slackAdapter } from '../harnesses.ts';

it.each([
  ['**bold**, *italic* and ~~gone~~', '*bold*, _italic_ and ~gone~'],
  ['# A **big** heading', '*A big heading*'],
  ['[docs](https://a.example/?a=1&b=2|3)', '<https://a.example/?a=1&amp;b=2%7C3|docs>'],
  ['- one\n  1. two\n- [x] three', '• one\n   1. two\n• ☑ three'],
  ['a < b &amp; `c > d`', 'a &lt; b &amp; `c &gt; d`'],
  ['[click](javascript:alert(1))', 'click'],
  ['| Name | Link |\n|-|-|\n| A | [a](https://a.example) |', '• *Name*: A · *Link*: <https://a.example/|a>'],
  [
    escapeMarkdown('*not bold* snake_case 2 * 3 https://a.example/_x_'),
    '∗not bold∗ snake_case 2 * 3 https://a.example/_x_',
  ],
])('converts %j to mrkdwn', (markdown, expected) => {
  expect(toMrkdwn(markdown)).toBe(expected);
});

it('reads what a person typed', () => {
  const text =
    '<@UBOT>: is 1 &lt; 2 on <http://a.example|a.example>, <https://b.example|here> or <#C1|general>? <!here>';
  expect(fromMrkdwn(text, 'UBOT')).toBe('is 1 < 2 on a.example, here (https://b.example) or #general? @here');
});

it('keeps the scheme of a page that was typed without one', () => {
  expect(fromMrkdwn('summarise <http://a.example/x|a.example/x>', 'UBOT')).toBe('summarise http://a.example/x');
});

it('answers once when a mention is doubled, retried and edited', async () => {
  const slack = await using(fakeSlack());
  const { service } = await testBot(slack);
  const { thread, ...mention } = slack.mention('How many vacation days?');
  slack.event({ ...mention, type: 'app_mention' });
  slack.event({ ...mention, type: 'app_mention', edited: { ts: '2' } });
  slack.event({ type: 'message', subtype: 'message_changed', channel: 'C1', ts: slack.nextTs(), message: mention });
  await expect.poll(() => slack.acks).toHaveLength(5);
  await service.idle();
  expect(slack.texts()).toEqual([expect.stringContaining('27 days')]);
  expect(slack.texts(thread)).toHaveLength(1);
});

it('ignores bots, joins and talk that is not for it, and takes direct messages', async () => {
  const { fake, received } = await harnesses.slack();
  fake.mention('from another app', { bot_id: 'B2' });
  fake.say('just talking');
  fake.say('<@UBOT> has joined', { channel: 'D1', subtype: 'channel_join' });
  fake.say('in private', { channel: 'D1' });
  await expect.poll(() => fake.acks).toHaveLength(5);
  expect(received).toMatchObject([{ text: 'in private', direct: true }]);
});

it('marks a mention while it works', async () => {
  const { fake, adapter, receive } = await harnesses.slack();
  const methods = () => fake.calls.map(({ method }) => method);
  const turn = adapter.begin(await receive(() => fake.mention('Hello')));
  await eventually(methods, 'reactions.add');
  await turn.finish(postOf({ markdown: 'Hi' }));
  await eventually(methods, 'reactions.remove');
});

it('acknowledges a command before it has an answer, with no words that would stay', async () => {
  const { fake } = await harnesses.slack();
  const envelope_id = fake.command('/news');
  await expect.poll(() => fake.acks).toEqual([{ envelope_id, payload: {} }]);
});

it.each([
  ['/newsdesk How many vacation days?', '27 days'],
  ['/newsdesk digest list', 'has no digest'],
  ['/newsdesk', 'Mention me'],
  ['/nd-digest digest list', 'has no digest'],
  ['/headlines technology', 'No news source is set up for technology'],
])('reads %s as it would a mention', async (line, expected) => {
  const slack = await using(fakeSlack());
  await testBot(slack);
  slack.command(line);
  expect(await eventually(slack.texts, /./)).toContain(expected);
});

it('warns of a second process on the same tokens, unless there are meant to be replicas', async () => {
  const slack = await using(fakeSlack());
  const warnings = [];
  for (const hasReplicas of [false, false, true]) {
    const { lines, log } = recordingLog();
    const adapter = slackAdapter(slack, { log, hasReplicas });
    onTestFinished(() => adapter.stop());
    await adapter.start(inbox());
    warnings.push(lines.filter(({ msg }) => msg.includes('Another process')).length);
  }
  expect(warnings).toEqual([0, 1, 0]);
});

it('answers a command in a channel it has not joined', async () => {
  const { fake, answer } = await harnesses.slack();
  await answer({ markdown: 'Here you are' }, () => fake.command('/news', { channel: 'CAWAY' }));
  expect(fake.texts()).toEqual(['Here you are']);
});

it('says why it cannot post in a channel', async () => {
  const { adapter, place } = await harnesses.slack();
  await expect(adapter.post({ ...place, channel: 'CAWAY' }, postOf({ markdown: 'Hi' }))).rejects.toMatchObject({
    permanent: true,
    message: expect.stringContaining('/invite'),
  });
});

it.each([
  ['botToken', 'SLACK_BOT_TOKEN'],
  ['appToken', 'SLACK_APP_TOKEN'],
])('names the setting when Slack refuses the %s', async (option, setting) => {
  const adapter = slackAdapter(await using(fakeSlack()), { [option]: 'wrong' });
  const error = await adapter.start(inbox()).catch((error) => error);
  expect(error).toBeInstanceOf(SettingsError);
  expect(error.message).toContain(setting);
});
