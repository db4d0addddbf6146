import { describe, expect, it } from 'vitest';
import { quoteFirstSource } from '../../fakes/openai.ts';
import { startChat } from '../../support/chat.ts';

const QUESTION = 'What is the hotel limit?';
const noted = () => 'Noted.';

describe.each(['slack', 'discord'])('on %s', (name) => {
  it('treats direct messages as one conversation, which forget clears', async () => {
    const { platform, next, direct, lastPrompt } = await startChat(name, {
      reply: ({ prompt }) => quoteFirstSource(prompt),
    });
    const say = (text) => next(() => platform.say(text, { channel: direct }));
    await say(QUESTION);
    expect(await say('Is that per night?')).toContain('185');
    expect(lastPrompt()).toContain(QUESTION);
    await say('forget');
    await say('Is that per night?');
    expect(lastPrompt()).not.toContain(QUESTION);
  });

  it('answers follow-ups without a mention until somebody else joins or is addressed', async () => {
    const { platform, next, ask, colleague, service, storage } = await startChat(name);
    const threads = [];
    for (const _ of [1, 2]) {
      await next(() => threads.push(platform.mention(QUESTION).thread));
      expect(await next(() => platform.say('How are trains booked?', { thread: threads.at(-1) }))).toContain(
        'second class',
      );
    }
    platform.say('I did not know that.', { thread: threads[0], user: colleague });
    platform.say(`<@${colleague}> look`, { thread: threads[1], mentions: [{ id: colleague }] });
    for (const thread of threads) platform.say(QUESTION, { thread });
    for (const thread of threads) await ask('help', { thread });
    await service.idle();
    expect([threads.map((thread) => platform.texts(thread).length), await storage.store.table('job').size()]).toEqual([
      [3, 3],
      0,
    ]);
  });

  it('hears a follow-up to its help, and forgets one when told to', async () => {
    const { platform, next, ask, lastPrompt } = await startChat(name, { reply: noted });
    let thread;
    await next(() => ({ thread } = platform.mention('help')));
    for (const text of ['My salary is 90k, is that fair?', 'forget']) await next(() => platform.say(text, { thread }));
    await ask('What now?', { thread });
    expect(lastPrompt()).not.toMatch(/90k|forget/);
  });

  it("sends a colleague's statement to no search provider, and takes an emoji for no question", async () => {
    const { open, ask, colleague, queries } = await startChat(name);
    const thread = open('Kim is on sick leave until March', { user: colleague });
    expect(await ask('', { thread })).toContain('only when asked');
    expect([await ask(name === 'slack' ? ':+1:' : '👍'), queries()]).toEqual(['👍', []]);
  });

  it('takes a reply to an earlier question in a direct message as being about that one', async () => {
    const { platform, next, direct: channel } = await startChat(name);
    let first;
    await next(() => {
      first = platform.say(QUESTION, { channel });
    });
    await next(() => platform.say('What do I do when the database disk is full?', { channel }));
    const where = name === 'slack' ? { thread: first.thread } : { replyTo: first.id };
    expect(await next(() => platform.say('How much is it?', { channel, ...where }))).toContain('185');
  });

  it.each(['', 'any ideas?', '^', 'do you know the answer?'])(
    "answers a colleague's question when it is handed over with %j",
    async (text) => {
      const { open, ask, colleague, queries } = await startChat(name);
      const thread = open('Does anyone know the hotel limit?', { user: colleague });
      expect([await ask(text, { thread }), queries()]).toEqual([expect.stringContaining('185'), []]);
    },
  );

  it('sees the thread as it stands, with what was said before its last turn', async () => {
    const { platform, open, ask, colleague } = await startChat(name);
    const thread = open('When do we ship?');
    const [edited, deleted] = ['We ship on Monday.', 'The vendor is hopeless.'].map((text) =>
      platform.say(text, { thread, user: colleague }),
    );
    expect(await ask('summarise this', { thread })).toContain('hopeless');
    const find = ({ id }) => platform.messages.find((message) => (message.ts ?? message.id) === id);
    Object.assign(find(edited), { text: 'We ship on Thursday.', content: 'We ship on Thursday.' });
    platform.messages.splice(platform.messages.indexOf(find(deleted)), 1);
    const summary = await ask('tl;dr pls', { thread });
    expect([summary.includes('Thursday'), /Monday|hopeless/.test(summary)]).toEqual([true, false]);
  });

  it('tells the model who said what, and who asks', async () => {
    const { platform, next, ask, colleague, lastPrompt } = await startChat(name, { reply: noted });
    let thread;
    await next(() => {
      thread = platform.mention('I am going to Rome.').thread;
    });
    await ask('I am going to Oslo.', { thread, user: colleague });
    await ask('Where am I going?', { thread });
    expect(lastPrompt()).toMatch(
      /(one|user1): I am going to Rome.*(two|user2): I am going to Oslo.*Asked by \1\.\nQuestion: Where/s,
    );
  });

  it('searches the web only for the asker who presses the button, with WEB_SEARCH=ask', async () => {
    const { platform, next, ask, colleague, queries } = await startChat(name, { env: { WEB_SEARCH: 'ask' } });
    expect(await ask('How tall is Everest?')).toContain('only when asked');
    const [offer] = platform.posts();
    platform.press(offer, 'Search the web', { user: colleague });
    await expect.poll(platform.privateTexts).toEqual([expect.stringContaining('Only the person who asked')]);
    expect(queries()).toEqual([]);
    expect(await next(() => platform.press(offer, 'Search the web'))).toContain('8,849');
    expect(await ask('search the web for Everest')).toContain('8,849');
  });
});

describe('on Slack', () => {
  it('keeps the opening question in the prompt until forget, and drops a question that was deleted', async () => {
    const { platform, next, ask, lastPrompt } = await startChat('slack', { reply: noted });
    let thread;
    await next(() => {
      thread = platform.mention('We plan an offsite in Lisbon.').thread;
    });
    for (const text of ['Is rain likely?', 'Is food good?', 'Is my boss awful?']) await ask(text, { thread });
    platform.remove(platform.messages.find(({ text }) => text.includes('awful')));
    await ask('Where was it again?', { thread });
    expect([lastPrompt().includes('Lisbon'), lastPrompt().includes('awful')]).toEqual([true, false]);
    for (const text of ['forget', 'Where was it?', 'Still nothing?']) await ask(text, { thread });
    expect(lastPrompt()).not.toMatch(/Lisbon|food/);
  });

  it('waits out a rate limit on the thread, and falls back on what it had heard', async () => {
    const { platform, open, ask } = await startChat('slack');
    const thread = open('We ship on Monday.');
    platform.fail(429, { path: /replies/, times: 1 });
    expect(await ask('summarise this', { thread })).toContain('Monday');
    platform.missingScopes.push('channels:history');
    for (const _ of [1, 2]) expect(await ask('summarise this', { thread })).toContain('Monday');
  });

  it('gives people and public channels their names', async () => {
    const { platform, open, ask, lastPrompt } = await startChat('slack', { reply: noted });
    platform.users.U2.profile = { display_name: 'Kim' };
    platform.channels.C9 = { name: 'board', is_private: true, is_member: true };
    await ask('what did <@U2> ask for in <#C2|> and <#C9>?', { thread: open('A new desk, please.', { user: 'U2' }) });
    expect(lastPrompt()).toMatch(/Kim: A new desk.*what did @Kim ask for in #people-ops and #channel/s);
  });

  it('keeps the question, the best passage and both ends of a long thread whole in a small context', async () => {
    const { platform, open, ask, lastPrompt } = await startChat('slack', { reply: noted });
    const thread = open('Planning the trip.');
    for (let i = 0; i < 200; i++)
      platform.messages.push({
        channel: 'C1',
        ts: platform.nextTs(),
        thread_ts: thread,
        user: 'U2',
        text: `Remark ${i} is about one more detail of the long journey.`,
      });
    const question = `Given all of the above, ${'and everything else, '.repeat(4)}what is the hotel limit for each night that we stay?`;
    await ask(question, { thread });
    for (const part of [
      question,
      'The hotel limit is 185 euros a night.',
      'Planning the trip.',
      'Remark 199 is about one more detail of the long journey.',
    ])
      expect(lastPrompt()).toContain(part);
    expect(lastPrompt()).not.toContain('Remark 3 ');
    expect(await ask('summarise this thread in 3 bullets', { thread })).toMatch(
      /\d+ earlier messages had to be left out/,
    );
  });
});

describe('on Discord', () => {
  it('takes the message that is replied to as the subject', async () => {
    const { platform, open, ask, lastPrompt } = await startChat('discord', { reply: noted });
    const thread = open('Hotel prices');
    const rome = platform.say('Rome costs 210', { thread, user: '2' });
    platform.say('Oslo costs 150', { thread, user: '2' });
    await ask('is this one over the limit?', { thread, replyTo: rome.id });
    expect(lastPrompt()).toMatch(/replies to:\s+<sources>\s+user2: Rome costs 210/);
  });

  it('says what it cannot do without Message Content', async () => {
    const { platform, ask } = await startChat('discord', { reply: noted, hasContent: false });
    expect(await ask('can you answer this?', { replyTo: platform.say(QUESTION, { user: '2' }).id })).toContain(
      'cannot read the message',
    );
    expect(await ask('help')).toContain('mention me or reply');
  });
});

it('sends no news topic out that repeats a restricted answer', async () => {
  const files = { 'hr/plan.md': '# Restructuring\n\nThe restructuring, Project Bluebird, closes the Leeds office.' };
  const { platform, next, ask, queries } = await startChat('slack', { files, env: { RESTRICTED_FOLDERS: 'hr=C2' } });
  let thread;
  expect(await next(() => ({ thread } = platform.mention('What is the restructuring?', { channel: 'C2' })))).toContain(
    'Leeds',
  );
  for (const text of ['news about Bluebird Leeds', 'any news on Project Bluebird?', 'news about Everest'])
    await ask(text, { thread, channel: 'C2' });
  expect(queries()).toEqual(['Everest']);
});
