import { expect, it } from 'vitest';
import { tempDir } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { environment } from '../../support/world.ts';

it('opens the terminal chat with no settings, says what is on, and answers from its own guide', async () => {
  const { status, stdout, stderr } = await newsdesk([], { input: 'How do I schedule a digest?\n/nope\n' });
  expect(stdout).toMatch(
    /Slack +off.*\/digest add 08:00.*\[1\] Newsdesk guide › Scheduling a digest.*no \/nope command/s,
  );
  expect(status, stderr).toBe(0);
});

it('lists bad settings and exits with 2, without a stack trace', async () => {
  const { status, stdout, stderr } = await newsdesk([], {
    cwd: tempDir({ '.env': 'SLACK_APP_TOKEN=x\nMEMORY_MESSAGES=-1' }),
  });
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr.match(/^ {2}- /gm)).toHaveLength(3);
  expect(stderr).not.toMatch(/^\s+at /m);
});

it.each([[['nwes']], [['search', 'x', '--limit', '0']], [['ask', ' ']]])(
  'exits with 2 on the wrong usage %j',
  async (args) => {
    expect(await newsdesk(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(/\w/) });
  },
);

it('answers piped questions each on its own, a JSON line each', async () => {
  const { stdout, status } = await newsdesk(['ask'], { env: environment(), input: 'What is inflation?\r\n\r\nWhy?\n' });
  const answers = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(answers).toMatchObject([
    { sources: [{ n: 1, kind: 'document', location: 'economics.txt' }] },
    { sources: [] },
  ]);
  expect(status).toBe(0);
});

it('remembers a named thread from one call to the next', async () => {
  const env = environment();
  await newsdesk(['ask', '--thread', 't', 'What is inflation?'], { env });
  expect((await newsdesk(['ask', '--thread', 't', '--json', 'Why?'], { env })).json().answer).toContain(
    'demand outgrows supply',
  );
});

it('ranks passages', async () => {
  const { hits } = (
    await newsdesk(['search', 'vacation days', '--limit', '1', '--json'], { env: environment() })
  ).json();
  expect(hits).toMatchObject([
    { location: 'leave.md', title: 'Leave', excerpt: expect.stringContaining('27 days'), score: expect.any(Number) },
  ]);
});

it('erases a channel that is written with its platform, and says that a name finds nothing', async () => {
  const env = environment();
  await newsdesk(['ask', '--thread', 't', '--channel', 'C1', 'What is inflation?'], { env });
  expect((await newsdesk(['erase', '--channel', 'general'], { env })).stderr).toContain("with the channel's id");
  expect(await newsdesk(['erase', '--channel', 'slack:C1'], { env })).toMatchObject({
    stdout: expect.stringMatching(/^Deleted [1-9]\d* records? about C1\./),
    stderr: '',
  });
});
