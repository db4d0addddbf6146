import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseSettings } from '../../../src/infra/config/load.ts';
import { model2vecFiles } from '../../fakes/model2vec.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { pdf } from '../../support/documents.ts';
import { tempDir, using } from '../../support/kit.ts';
import { HANDBOOK } from '../../support/samples.ts';
import { environment, eventually, testApp, testBot } from '../../support/world.ts';

const FILES = {
  ...HANDBOOK,
  'other-error.md': '# Printer\n\nError ERR_TUNNEL_43 means that the tray is empty.',
  'de.md': '# Kantine\n\nDie Kantine öffnet um zwölf Uhr, und das Essen wird von der Firma bezahlt.',
  'zh.md': '# 规定\n\n员工每年可以享受十五天带薪年假。',
  'ja.md': '# 規則\n\n経費の精算は月末までに提出してください。',
  'th.md': '# กฎ\n\nพนักงานจอดรถได้ที่ชั้นใต้ดิน',
};

it.each([
  ['ERR_TUNNEL_42', 'it/vpn.md'],
  ['err-tunnel-43', 'other-error.md'],
  ['vacaiton', 'leave.md'],
  ['reimbursment reciepts', 'expenses.md'],
  ['zwolf', 'de.md'],
  ['Kantinenessen', 'de.md'],
  ['年假有多少天', 'zh.md'],
  ['経費精算はいつ', 'ja.md'],
  ['จอดรถที่ไหน', 'th.md'],
  ['"vacation" AND NOT (days* OR ^head:', 'leave.md'],
])('finds %j in %s', async (query, location) => {
  const { knowledge } = await testApp({}, { files: FILES });
  expect((await knowledge.search(query))[0]?.location).toBe(location);
});

it('takes any text as a query', async () => {
  const { knowledge } = await testApp({}, { files: FILES });
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom('"', '*', 'NEAR(', ' OR ', '-', ':', 'day', '\0') }),
  );
  await fc.assert(
    fc.asyncProperty(
      text,
      async (query) => void expect((await knowledge.lookUp(query)).passages).toBeInstanceOf(Array),
    ),
  );
});

it('finds by meaning what shares no word with the query', async () => {
  const EMBEDDING_MODEL = tempDir(model2vecFiles([['vacation', 'holiday'], ['receipts'], ['prices'], ['certificate']]));
  const { knowledge } = await testApp({ EMBEDDING_MODEL });
  expect((await knowledge.search('holiday'))[0].headings).toEqual(['Vacation']);
});

describe('where keywords and vectors disagree', () => {
  const files = {
    'by-word.md': 'The zebra crossing is closed.',
    'by-meaning.md': 'Striped horses graze.',
    'other.md': 'Nothing here.',
  };
  async function winner(isStrong) {
    const axis = (i) => Array.from({ length: 30 }, (_, j) => Number(i === j));
    let probes = 0;
    // The first texts are the probes: 24 questions, each followed by its answer.
    const embed = (text) =>
      probes < 48 ? axis(Math.floor(probes++ / 2) * Number(isStrong)) : axis(/^zebra$|Striped/.test(text) ? 28 : 29);
    const model = await using(fakeModel({ embed }));
    const { knowledge } = await testApp({ OPENAI_BASE_URL: model.url, EMBEDDING_MODEL: 'scripted' }, { files });
    return (await knowledge.search('zebra'))[0].location;
  }

  it('a weak model is overruled', async () => expect(await winner(false)).toBe('by-word.md'));
  it('a strong model prevails', async () => expect(await winner(true)).toBe('by-meaning.md'));
});

describe('an answer without a model', () => {
  it('is the one row that was asked for', async () => {
    const rows = Array.from({ length: 60 }, (_, i) => `Person${i},${['Oslo', 'Lima', 'Pune'][i % 3]},${100 + i}`);
    const { ask } = await testApp({}, { files: { 'phones.csv': ['Name,Office,Extension', ...rows].join('\n') } });
    expect((await ask("What is Person31's extension?")).sources[0].excerpt).toBe(
      'Name: Person31 | Office: Lima | Extension: 131',
    );
  });

  it('stays within 600 characters and holds the match, however long the sentence', async () => {
    const { ask } = await testApp(
      {},
      { files: { 'a.txt': `${'filler words, '.repeat(90)}the gate code is 4711, ${'more filler, '.repeat(50)}` } },
    );
    const { text } = await ask('What is the gate code?');
    expect(text).toContain('gate code is 4711');
    expect(text.length).toBeLessThanOrEqual(600);
  });

  it.each(['How many days does it take to fly to Mars?', 'Who manages the Tokyo office?', 'Why not?'])(
    'is declined for %j',
    async (question) => {
      expect((await (await testApp()).ask(question)).sources).toEqual([]);
    },
  );

  it('links to the page where the folder is published', async () => {
    const files = {
      'fire drill.pdf': pdf([[[50, 700, 'Welcome.']], [[50, 700, 'The assembly point is the car park.']]]),
    };
    const { ask } = await testApp({ CORPUS_BASE_URL: 'https://wiki.example/docs/' }, { files });
    expect((await ask('Where is the assembly point?')).sources).toMatchObject([
      { page: 2, url: 'https://wiki.example/docs/fire%20drill.pdf#page=2' },
    ]);
  });
});

describe('a restricted folder', () => {
  const secrets = Object.fromEntries(
    Array.from({ length: 150 }, (_, i) => [`HR/${i}.md`, `Salary band ${i}: the salary is confidential-${i}.`]),
  );
  const files = { ...HANDBOOK, ...secrets, 'HR-public/a.md': 'Salary talks are in May.' };
  const env = () => ({
    RESTRICTED_FOLDERS: './HR/=#people-ops,C9',
    EMBEDDING_MODEL: tempDir(model2vecFiles([['salary', 'wage'], ['days']])),
  });

  it('is left out before retrieval, by keyword and by vector, so that it crowds nothing out', async () => {
    const { knowledge } = await testApp(env(), { files });
    for (const [query, channel] of [
      ['salary', ['C1']],
      ['wage', undefined],
    ]) {
      const locations = (await knowledge.search(query, { channel, limit: 50 })).map(({ location }) => location);
      expect(locations).toContain('HR-public/a.md');
      expect(locations.filter((location) => location.startsWith('HR/'))).toEqual([]);
    }
    expect((await knowledge.search('salary band 77', { channel: ['C9'] }))[0].location).toBe('HR/77.md');
  });

  it('stays hidden while one of its documents is being replaced', async () => {
    const { knowledge, storage } = await testApp({ RESTRICTED_FOLDERS: 'it=C9' });
    // The state between two transactions of a write: the count is reset, and the old passages are still there.
    storage.db.exec("UPDATE documents SET passages = 0, terms = 0 WHERE location = 'it/vpn.md'");
    expect(await knowledge.search('certificate')).toEqual([]);
  });

  it('reaches a prompt only from its own channel', async () => {
    const [slack, model] = await Promise.all([fakeSlack(), fakeModel()].map(using));
    await testBot(slack, { ...env(), OPENAI_BASE_URL: model.url }, { files });
    slack.mention('What is salary band 77?');
    await eventually(slack.texts, /./);
    expect(JSON.stringify(model.calls)).not.toContain('confidential');
    slack.mention('What is salary band 77?', { channel: 'C2' });
    await eventually(slack.texts, 'confidential-77');
  });

  it('must exist, so that a typo cannot leave it open', () => {
    expect(() => parseSettings(environment({ RESTRICTED_FOLDERS: 'itt=C1' }))).toThrow('"itt", which is missing');
  });
});

it('tells C# from C++', async () => {
  const { knowledge } = await testApp({}, { files: { 'a.md': 'Written in C++.', 'b.md': 'Written in C#.' } });
  expect((await knowledge.search('C#')).map(({ location }) => location)).toEqual(['b.md']);
});

it('quotes the answering sentence of a long row', async () => {
  const row = `How do I get a parking permit?,${'Ask reception for the form. '.repeat(30)}The permit costs 40 euros.`;
  const { ask } = await testApp({}, { files: { 'faq.csv': `Question,Answer\n${row}` } });
  expect((await ask('How much does the parking permit cost?')).text).toContain('40 euros');
});

it.each([0, 290, 310, 2000])('answers alike among %i unrelated passages', async (size) => {
  const files = {
    'a.md': Array.from({ length: size }, (_, i) => `# Note ${i}\n\nNothing new.`).join('\n\n'),
    'b.md': 'Never delete logs from the Kubernetes cluster.',
    'c.md': 'Visitors who come by car can use the parking behind the building.',
  };
  const { knowledge } = await testApp({}, { files });
  expect(await knowledge.lookUp('What is Kubernetes?')).toMatchObject({
    quote: undefined,
    related: [{ location: 'b.md' }],
  });
  expect((await knowledge.lookUp('Is there parking?')).quote.text).toContain('behind the building');
});

it.each([2900, 3100])('finds the one passage with both words, when %i others have each', async (size) => {
  const notes = (word) => Array.from({ length: size }, (_, i) => `## Note ${i}\n\nThe ${word}.`).join('\n\n');
  const files = Object.fromEntries(['refund', 'deadline', 'stock'].map((word, i) => [`${i}.md`, notes(word)]));
  files['both.md'] = 'Customers who write to us should be told that the refund deadline is thirty days after delivery.';
  const { knowledge } = await testApp({}, { files });
  expect((await knowledge.search('refund deadline'))[0].location).toBe('both.md');
});

it('prefers, of two equal passages, the one whose page is on the subject', async () => {
  const page = (more) => `## One\n\nSet the limit.\n\n## Two\n\n${more}`;
  const { knowledge } = await testApp(
    {},
    { files: { 'a.md': page('Lunch is free.'), 'b.md': page('Memory is scarce.') } },
  );
  const found = await knowledge.search('memory limit');
  expect(found.filter(({ text }) => text.includes('limit')).map(({ location }) => location)).toEqual(['b.md', 'a.md']);
});
