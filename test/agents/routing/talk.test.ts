import { describe, expect, it } from 'vitest';
import { maskMessage } from '../../../src/text/mask.ts';
import { fakeModel, quoteFirstSource } from '../../fakes/openai.ts';
import { fakeSearch } from '../../fakes/search.ts';
import { TRAVEL } from '../../support/chat.ts';
import { using } from '../../support/kit.ts';
import { EVEREST } from '../../support/samples.ts';
import { testApp } from '../../support/world.ts';

async function setUp(reply, env, files = TRAVEL) {
  const [model, search] = await Promise.all([fakeModel({ reply, chunkMs: 0 }), fakeSearch([EVEREST])].map(using));
  const { ask } = await testApp(
    { SEARXNG_URL: `${search.url}/searxng`, OPENAI_BASE_URL: reply && model.url, ...env },
    { files },
  );
  return { ask, model, queries: () => search.queries.map(({ query }) => query) };
}

const history = [
  { role: 'user', text: 'What is the hotel limit?' },
  { role: 'assistant', text: '185 euros [1].' },
];
const thread = [{ user: 'U2', text: 'Decided: we sign with the other vendor on Friday', isRecent: true }];
const searching =
  (query) =>
  ({ messages }) =>
    messages.at(-1).role === 'tool' ? 'Done.' : { tool: 'search_web', args: { query } };

it('neither searches for small talk and remarks on an answer, nor counts them as gaps', async () => {
  const { ask, queries } = await setUp();
  const said =
    'Good morning team!|morning!|hi 👋|thanks :pray:|Thank you!! 🙏|thanks, that helps|perfect, that worked|ok thx bye|never mind|sorry, wrong channel|lol|danke|are you there?|thanks for the quick answer|thank you, that was very helpful!|👍|are you sure?|that is wrong|say that in German please';
  for (const text of said.split('|'))
    expect([text, await ask(text, { history })]).toMatchObject([text, { gap: undefined, trace: [{ step: 'route' }] }]);
  expect(queries()).toEqual([]);
});

it.each([
  ['thanks! How are trains booked?', 'second class'],
  ['Hi! Sorry if this was asked before: what is the hotel limit? Thanks in advance', '185'],
  ['I need the hotel limit. Any ideas?', '185'],
  ['The database disk is full. Who can help me?', 'logrotate'],
  ['As discussed above, what is the hotel limit?', '185'],
  ['We are planning the spring offsite. What is the hotel limit?', '185'],
])('picks the question out of %j', async (text, expected) => {
  expect(await (await setUp()).ask(text)).toMatchObject({ text: expect.stringContaining(expected), gap: undefined });
});

it.each([
  'can you give me a summary of this thread?',
  'summarize this thread in 3 bullets',
  'tl;dr pls',
  'what did we decide?',
  'sum up the thread for my manager',
  'any action items?',
  'did we agree on a date?',
])('answers %j from the thread, and never from the web', async (text) => {
  const quoting = await setUp();
  expect(await quoting.ask(text, { thread })).toMatchObject({
    text: expect.stringContaining('other vendor'),
    gap: undefined,
  });
  const written = await setUp(searching('vendor sign Friday'));
  expect([(await written.ask(text, { thread })).gap, quoting.queries(), written.queries()]).toEqual([
    undefined,
    [],
    [],
  ]);
});

it.each(['catch me up', 'summarise this channel'])('says what it can sum up for %j outside a thread', async (text) => {
  expect((await (await setUp()).ask(text)).text).toContain('not a whole channel');
});

it.each([
  'What is our chat retention policy?',
  'What is a gist?',
  'What are the next steps for onboarding?',
  'Why did Google decide to close Stadia?',
])('does not take %j for a question about the thread', async (text) => {
  expect((await (await setUp()).ask(text, { thread })).gap).toBe(text);
});

it('follows a change of subject, and stays on the subject without one', async () => {
  const { ask } = await setUp();
  expect((await ask('And for trains?', { history })).text).toContain('second class');
  expect((await ask('And in Paris?', { history })).text).not.toContain('second class');
});

it('counts no translation as a gap', async () => {
  expect((await (await setUp(() => 'Bonjour.')).ask('translate "good day" into French')).gap).toBeUndefined();
});

it('shortens the middle of a paste, and keeps the question after it', async () => {
  const { ask, model } = await setUp(() => 'Raise it.');
  const log = Array.from(
    { length: 120 },
    (_, i) => `12:00:${i} ERROR upstream timed out while reading the response header of call ${i}`,
  );
  await ask(`${log.join('\n')}\nWhich setting raises that timeout?`);
  expect(model.calls[0].prompt).toMatch(
    /call 0\n.*middle is left out.*call 119\nWhich setting raises that timeout\?$/s,
  );
});

describe('what goes to the web', () => {
  const files = { ...TRAVEL, 'hr/plan.md': '# Restructuring\n\nProject Bluebird closes the Leeds office.' };
  const restricted = { RESTRICTED_FOLDERS: 'hr=G1' };
  const channel = ['G1'];

  it('has nothing of a restricted passage, in that turn or a later one', async () => {
    const { ask, queries } = await setUp(searching('Project Bluebird Leeds site shutdown legal'), restricted, files);
    await ask('Is our restructuring plan legal?', { channel });
    const told = [
      { role: 'user', text: 'What is the plan?' },
      { role: 'assistant', text: 'Bluebird shuts the Yorkshire site [1].' },
    ];
    await ask('Is a Yorkshire shutdown legal?', { channel, history: told });
    expect(queries()).toEqual(['legal', 'shutdown legal']);
  });

  it('is still an ordinary question in a channel that sees restricted folders', async () => {
    const { ask } = await setUp(undefined, restricted, files);
    expect((await ask('How tall is Everest?', { channel })).text).toContain('8,849');
  });

  it("has no password from a colleague's message, and nor has the gap", async () => {
    const { ask, queries } = await setUp();
    const said = { thread: [{ user: 'U2', text: 'staging password: Tr0ub4dor3x', isRecent: true }] };
    const { gap } = await ask('why does it fail?', { ...said, wantsWeb: true });
    expect([queries(), gap]).toEqual([['why does it fail? staging password'], undefined]);
  });

  it('is no statement from the thread, nor an aside, until the asker agrees', async () => {
    const { ask, queries } = await setUp();
    const answers = [
      await ask('what is this about?', { thread }),
      await ask('ok I will book the Marriott then', { history, isUnaddressed: true }),
    ];
    expect([answers, queries()]).toMatchObject([Array(2).fill({ gap: undefined, offersWeb: true }), []]);
  });

  it.each(['search the web', 'yes, search the web for it', 'can you search the web for How tall is Everest?'])(
    'is the question once the asker says %j',
    async (text) => {
      const { ask, queries } = await setUp(undefined, { WEB_SEARCH: 'ask' });
      await ask(text, { history: [{ role: 'user', text: 'How tall is Everest?' }] });
      expect(queries()).toEqual(['How tall is Everest?']);
    },
  );

  it('is nothing with WEB_SEARCH=off, by quoting, by the agent or in research', async () => {
    for (const reply of [undefined, searching('cup')]) {
      const { ask, queries } = await setUp(reply, { WEB_SEARCH: 'off' });
      for (const more of [{}, { research: true }, { wantsWeb: true }]) await ask('Who won the cup?', more);
      expect(queries()).toEqual([]);
    }
  });
});

it.each([
  'Why does login fail with password §Tr0ub4dor&3§?',
  'postgres://app:§s3cretPw9§@db.internal/shop',
  'DB_PASSWORD=§hunter§',
  'curl -u deploy:§Wint3r-2026§ https://a.example',
  'Authorization: Basic §YWRtaW46cHc=§',
  '{"password": "§opensesame§"}',
  'the password is `§Heron2024§`.',
  'password:§Tr0ub4dor3x§',
  '*Password:* §Tr0ub4dor3x§ fails',
  '**Password:** §Tr0ub4dor3x§',
  'the password for the staging db is §Tr0ub4dor3x§',
  'mysql -u root -p§Tr0ub4dor3x§ shop',
  'staging pw: §84629175§, I think',
  'DB_PASS=§hunter§',
  'I changed my password to §Wint3r!§',
  'password: §correct-horse-battery§',
  'password: "§correct horse battery§"',
  'My password expired! I forgot my password again! Password: where do I change it?',
  'Is the password SHA-256 hashed? Is 1Password SOC2-compliant?',
  'kubectl get secret tls-cert-2024; docker run -u 1000:1000; date -u +%H:%M',
  'secretName=tls-cert passwordless=true https://a.example/login?passwordReset=true&lang=en',
  'How do I reset my password?',
  'The password manager is 1Password, and the password policy needs 12 characters.',
  'Is Basic authentication still on? See https://a.example:8080/x and ssh://git@host/repo',
])('masks what stands between the marks in %j', (marked) => {
  const masked = maskMessage(marked.replaceAll('§', ''));
  expect([masked, maskMessage(masked)]).toEqual(Array(2).fill(marked.replace(/§.*§/, '(password hidden)')));
});

it('reads a section for the model, unless the channel may not see it', async () => {
  const files = { 'hr/pay.md': '# Pay\n\n## Bands\n\nBand three is 70,000 euros.\n\n## Dates\n\nPay comes monthly.' };
  const reply = ({ messages, prompt }) =>
    messages.at(-1).role === 'tool'
      ? quoteFirstSource(prompt)
      : { tool: 'read_document', args: { source: 'hr/pay.md', section: 'Bands' } };
  const { ask } = await setUp(reply, { RESTRICTED_FOLDERS: 'hr=G1', WEB_SEARCH: 'off' }, files);
  expect((await ask('What do seniors earn?', { channel: ['G1'] })).text).toContain('70,000');
  for (const more of [{ channel: ['C1'] }, { channel: ['G1'], isForOutsiders: true }])
    expect(JSON.stringify(await ask('What do seniors earn?', more))).not.toContain('70,000');
});
