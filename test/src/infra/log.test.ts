import { expect, it } from 'vitest';
import { inWorker } from '../../../src/infra/async/in-worker.ts';
import { createLog, keepOutOfLog, withLogId } from '../../../src/infra/log.ts';
import { fakeModel, quoteFirstSource } from '../../fakes/openai.ts';
import { fakeSearch } from '../../fakes/search.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { recordingLog, using } from '../../support/kit.ts';
import { connected, launch } from '../../support/process.ts';
import { environment } from '../../support/world.ts';

it('lets one message be followed by its id at debug, without its text or its queries', async () => {
  const replies = [
    { status: 500, json: { error: { message: 'Cannot parse: Where is the quokka?' } } },
    { tool: 'search_web', args: { query: 'wombat burrow' } },
  ];
  const reply = ({ prompt }) => replies.shift() ?? quoteFirstSource(prompt);
  const [slack, model, search] = await Promise.all([fakeSlack(), fakeModel({ reply }), fakeSearch()].map(using));
  search.fail('drop');
  const env = environment({
    ...slack.env,
    OPENAI_BASE_URL: model.url,
    SEARXNG_URL: `${search.url}/searxng`,
    LOG_LEVEL: 'debug',
  });
  const run = await connected(launch([], { env }), 'slack');
  const { id: messageId } = slack.mention('Where is the quokka?');
  await expect.poll(() => run.stderr).toContain('Answered a message');

  const lines = run.stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const { id } = lines.find((line) => line.messageId === messageId);
  const own = lines.filter((line) => line.id === id && line.msg !== 'Message received');
  expect(own.map(({ msg, ms }) => (ms === undefined ? msg : `${msg}, timed`))).toEqual([
    'Work started',
    'Command chosen',
    'Route chosen',
    'Search finished, timed',
    'Model call failed, timed',
    'Model call finished, timed',
    'Web search failed',
    'Search failed',
    'Search finished, timed',
    'Model call finished, timed',
    'Answer checked',
    'Sending reply',
    'Reply sent, timed',
    'Answered a message., timed',
  ]);
  expect(own[4].err).toMatchObject({
    code: 'status',
    stack: expect.stringMatching(/^ +at /),
    cause: { type: 'ProviderError' },
  });
  expect(run.stderr).not.toMatch(/quokka|wombat|xoxb|xapp/);
});

it('logs a failure on the worker thread with the stack that it had there', async () => {
  const { lines, log } = recordingLog();
  await inWorker(
    'text/sentences',
    'sentences',
    60_000,
  )({ toString: 1, valueOf: 1 }).catch((err) => log.error({ err }, 'Failed'));
  expect(lines[0].err).toMatchObject({
    code: 'unreadable',
    cause: { type: 'TypeError', stack: expect.stringContaining('sentences.js') },
  });
});

it('masks an error and its causes, and takes no other field of them', () => {
  const lines = [];
  const log = createLog('info', { write: (line) => lines.push(line) }, ['hunter2hunter2']);
  const cause = Object.assign(new TypeError(`No https://u:pw@a.example/s?q=numbat for sk-${'a1'.repeat(15)}`), {
    requestBody: 'numbat',
  });
  withLogId('1', () => {
    keepOutOfLog('the numbat plan');
    log.error({ err: new Error('hunter2hunter2 on the numbat plan', { cause }) }, 'Failed');
    log.error({ err: parseError('numbat facts') }, 'Failed');
  });
  expect(JSON.parse(lines[0]).err).toMatchObject({
    message: '(key hidden) on (text hidden)',
    cause: { message: 'No https://a.example/s for (key hidden)' },
  });
  expect(lines.join()).not.toContain('numbat');
});

function parseError(text) {
  try {
    JSON.parse(text);
  } catch (error) {
    return error;
  }
}

it('shows a person at a terminal the cause of an error', () => {
  const lines = [];
  const log = createLog('info', { isTTY: true, write: (line) => lines.push(line) });
  log.error({ err: new Error('outer', { cause: new Error('inner') }), channel: 'C1' }, 'Reply not delivered');
  expect(lines[0]).toMatch(/error Reply not delivered channel="C1": outer\n +at .*caused by: inner\n +at /s);
});
