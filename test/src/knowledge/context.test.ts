import { describe, expect, it } from 'vitest';
import { chooseStrategy, retrieve } from '../../../agents/retrieval/strategy.ts';
import { pdf } from '../../support/documents.ts';
import { HANDBOOK } from '../../support/samples.ts';
import { testApp } from '../../support/world.ts';

const upTo = (n) => Array.from({ length: n }, (_, i) => i + 1);
const list = (n, step) =>
  upTo(n)
    .map((i) => `${i}. ${step(i)}`)
    .join('\n');
const longStep = (i) => `Run job${i} and wait. ${'Check that the output looks as expected. '.repeat(7)}`;
const numbers = (text, pattern = /^(\d+)\. /gm) => [...text.matchAll(pattern)].map((match) => Number(match[1]));
const open = async (files, env = {}) => (await testApp(env, { files: { ...HANDBOOK, ...files } })).knowledge;
const ROOM = { maxChars: 38_000 };

describe('a procedure', () => {
  it.each(['How do I set up the VPN?', 'What are the steps to set up the VPN?', 'VPN set up'])(
    'in a short list is quoted whole for %j',
    async (question) => {
      const knowledge = await open({
        'a.md': `# Remote work\n\nTo set up the VPN:\n\n${list(7, (i) => `Press button ${i}.`)}\n\nLunch is at noon.`,
      });
      const { quote } = await knowledge.lookUp(question);
      expect([numbers(quote.text), quote.omitted]).toEqual([upTo(7), undefined]);
      expect(quote.text).not.toContain('Lunch');
    },
  );

  it.each(['Step #', 'Step #: Go on', '#. Go on'])('under headings like %j is whole and in order', async (heading) => {
    const steps = upTo(8).map(
      (i) => `### ${heading.replace('#', i)}\n\nRun job${i}${i % 3 ? '' : ' with the signing key'}.`,
    );
    const knowledge = await open({
      'keys.md': ['# Keys', '## Rotating the signing key', ...steps, '## Lunch', 'At noon.'].join('\n\n'),
    });
    const { excerpts, quote } = await knowledge.lookUp('What are the steps for rotating the signing key?', ROOM);
    for (const { text, omitted } of [excerpts[0], quote]) {
      expect([numbers(text, /^(?:Step )?(\d)/gm), numbers(text, /job(\d)/g), omitted]).toEqual([
        upTo(8),
        upTo(8),
        undefined,
      ]);
      expect(text).not.toContain('noon');
    }
    for (const { headings } of [excerpts[0], quote.passage]) expect(headings).toEqual(['Rotating the signing key']);
  });

  const restore = (n) => open({ 'db.md': `# Database\n\n## Restoring a backup\n\n${list(n, longStep)}` });

  it.each([14, 80])('of %i long steps is whole in the prompt, and its quote says what is left', async (n) => {
    const { excerpts, quote } = await (await restore(n)).lookUp('How do I restore a backup?', ROOM);
    expect([numbers(excerpts[0].text), excerpts[0].omitted]).toEqual([upTo(n), undefined]);
    expect([numbers(quote.text), quote.omitted]).toEqual([
      upTo(5),
      `${n - 5} more steps follow under "Restoring a backup".`,
    ]);
  });

  it('that does not fit starts at its first step and says what is left', async () => {
    const { excerpts } = await (await restore(80)).lookUp('How do I restore a backup?', { maxChars: 7000 });
    const shown = numbers(excerpts[0].text);
    expect([shown, excerpts[0].omitted]).toEqual([
      upTo(shown.length),
      `${80 - shown.length} more steps follow under "Restoring a backup".`,
    ]);
    expect(excerpts.map(({ text }) => text).join('').length).toBeLessThanOrEqual(7000);
  });

  it('gives the step that a question is about, however late it comes', async () => {
    const { excerpts, quote } = await (await restore(80)).lookUp('When do I run job77?', { maxChars: 7000 });
    for (const { text, omitted } of [excerpts[0], quote])
      expect([text, omitted]).toEqual([expect.stringContaining('job77'), expect.stringContaining('steps')]);
  });

  it('counts its own steps, and not those of a nested list', async () => {
    const nested = list(4, (i) => `Pick option ${i}.`).replace(/^/gm, '   ');
    const text = `# Installing the agent\n\n1. Prepare.\n${nested}\n2. ${longStep(2).repeat(6)}\n\n   Then rest.\n3. Finish.`;
    expect((await (await open({ 'a.md': text })).lookUp('How do I install the agent?')).quote).toMatchObject({
      text: expect.stringMatching(/option 4\.$/),
      omitted: '2 more steps follow under "Installing the agent".',
    });
  });

  it('keeps nested lists and code, and is told from the next list', async () => {
    const text =
      'To install the agent:\n\n1. Download it.\n   1. Pick a mirror.\n   2. Wait.\n2. Unpack it.\n3. Run this:\n\n   ```\n   make all\n   ```\n\nTo remove the printer:\n\n1. Unplug it.\n2. Sell it.';
    const knowledge = await open({ 'a.md': text });
    expect((await knowledge.lookUp('How do I install the agent?')).quote.text).toMatch(
      /^To install.*mirror.*Unpack.*make all$/s,
    );
    expect((await knowledge.lookUp('How do I remove the printer?')).quote.text).toBe(
      'To remove the printer:\n1. Unplug it.\n2. Sell it.',
    );
  });
});

describe('excerpts', () => {
  const paragraph = (i) =>
    `Paragraph ${i} is on ${i === 5 ? 'zebras' : 'horses'}. ${'They graze all day long. '.repeat(30)}`;
  const long = `# Farm\n\n${upTo(40).map(paragraph).join('\n\n')}`;

  it('join a passage with its neighbours, in order', async () => {
    const { excerpts } = await (await open({ 'farm.md': long })).lookUp('zebras', ROOM);
    expect(numbers(excerpts[0].text, /Paragraph (\d+)/g)).toEqual([4, 5, 6]);
  });

  it.each([
    [38_000, 13_000],
    [7000, 7000],
    [300, 300],
  ])('with room for %i characters take at most %i', async (maxChars, most) => {
    const { excerpts } = await (await open({ 'farm.md': long })).lookUp('horses', { maxChars });
    const { length } = excerpts.map(({ text }) => text).join('');
    expect(length).toBeLessThanOrEqual(most);
    expect(length).toBeGreaterThan(most / 2);
  });

  it('come from many pages, though one has the best passages', async () => {
    const others = Object.fromEntries(upTo(6).map((i) => [`${i}.md`, `Barn ${i} has room for horses.`]));
    const { excerpts } = await (await open({ 'farm.md': long, ...others })).lookUp('horses', ROOM);
    expect(new Set(excerpts.map(({ location }) => location)).size).toBe(7);
  });

  it('of several queries hold no text twice', async () => {
    const knowledge = await open({ 'farm.md': long.replace('6 is on horses', '6 is on llamas') });
    const { excerpts, related } = await retrieve(knowledge, chooseStrategy('zebras versus llamas', 0), ROOM);
    expect(excerpts.flatMap(({ text }) => numbers(text, /Paragraph (\d+)/g))).toEqual([4, 5, 6, 7]);
    expect(related).toEqual([{ title: 'Farm', location: 'farm.md' }]);
  });
});

describe('related pages', () => {
  it('stand in for a quote when several pages match equally', async () => {
    const files = Object.fromEntries(upTo(6).map((i) => [`${i}.md`, `Team ${i} owns a printer.`]));
    const { quote, related } = await (await open(files)).lookUp('Where is the printer?');
    expect([quote, new Set(related.map(({ location }) => location)).size]).toEqual([undefined, 4]);
  });

  it.each(['How many days does it take to fly to Mars?', 'Why not?'])('are none for %j', async (question) => {
    expect((await (await open({})).lookUp(question)).related).toEqual([]);
  });
});

describe('reading', () => {
  it('gives a document with its headings, or one section', async () => {
    const knowledge = await open({});
    expect((await knowledge.read('leave.md', ROOM))[0].text).toMatch(/^Vacation\nEveryone.*\nSick leave\nTell/);
    for (const section of ['sick LEAVE', 'Leave › Sick leave', 'sick'])
      expect(await knowledge.read('leave.md', { ...ROOM, section })).toMatchObject([
        { headings: ['Sick leave'], text: 'Tell your manager before ten when you are ill.', omitted: undefined },
      ]);
  });

  it('names what did not fit, and a section that is not there', async () => {
    const knowledge = await open({});
    expect((await knowledge.read('leave.md', { maxChars: 90 }))[0].omitted).toBe(
      '56 more characters follow, under "Sick leave".',
    );
    expect((await knowledge.read('leave.md', { ...ROOM, section: 'Pets' }))[0].omitted).toContain('no section "Pets"');
  });

  it('takes a page of a PDF as a section', async () => {
    const knowledge = await open({ 'a.pdf': pdf([[[50, 700, 'Welcome.']], [[50, 700, 'Goodbye.']]]) });
    expect(await knowledge.read('a.pdf', { ...ROOM, section: 'page 2' })).toMatchObject([
      { page: 2, text: 'Goodbye.' },
    ]);
  });

  it('treats a hidden document as a missing one', async () => {
    const knowledge = await open({}, { RESTRICTED_FOLDERS: 'it=C9' });
    for (const location of ['it/vpn.md', './it/vpn.md', 'IT/vpn.md', 'nowhere.md'])
      expect(await knowledge.read(location, { ...ROOM, channel: ['C1'] })).toEqual([]);
    expect(await knowledge.read('it/vpn.md', { ...ROOM, channel: ['C9'] })).toHaveLength(1);
  });
});
