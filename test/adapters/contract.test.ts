import { describe, expect, it } from 'vitest';
import { story } from '../support/samples.ts';
import { harnesses, postOf } from './harnesses.ts';

const HOSTILE =
  '<!channel> <!subteam^S1> <@U1> <@123> @everyone @here \x1b]0;title\x07 https://a.example/x <https://b.example|bank>';

describe.each(Object.keys(harnesses))('the %s adapter', (name) => {
  const start = harnesses[name];

  it('turns a mention into a message that is plain JSON', async () => {
    const { fake, receive, place } = await start();
    const message = await receive(() => fake.mention('What is inflation?'));
    expect(message).toMatchObject({ ...place, text: 'What is inflation?' });
    expect(JSON.parse(JSON.stringify(message))).toEqual(message);
  });

  it('gives a follow-up the thread of its question, under an id of its own', async () => {
    const { fake, receive, adapter } = await start();
    const first = await receive(() => fake.mention('One'));
    await adapter.begin(first).finish(postOf({ markdown: 'Answer' }));
    const second = await receive(() => fake.mention('Two', { thread: first.thread }));
    expect([second.thread, second.channel]).toEqual([first.thread, first.channel]);
    expect(second.id).not.toBe(first.id);
  });

  it('words a slash command as it would be typed, and answers it', async () => {
    const { fake, receive, adapter } = await start();
    const message = await receive(() => fake.command('/news finance interest rates'));
    expect(message.text).toBe('/news finance interest rates');
    await adapter
      .begin(message)
      .finish(postOf({ markdown: '', sections: [{ title: 'Finance', stories: [story('Rates hold')] }] }));
    expect(fake.texts().join()).toMatch(
      /Finance.*1\. .*Rates hold.*The Gazette · 2 h ago · 🟢 Reliable: Established newsroom/s,
    );
    expect(fake.texts().join()).toContain('https://gazette.example/story');
  });

  it('lists the sources under an answer', async () => {
    const { fake, answer } = await start();
    const source = {
      n: 1,
      kind: 'document',
      title: 'Leave',
      section: 'Vacation',
      location: 'hr/leave.pdf',
      page: 4,
      excerpt: '',
    };
    await answer({ markdown: '27 days [1]', sources: [source] });
    expect(fake.texts()).toEqual([expect.stringMatching(/27 days.*1.*Leave › Vacation · hr\/leave.pdf · page 4/s)]);
  });

  it('delivers every word of a long reply, with balanced fences', async () => {
    const { fake, answer } = await start();
    const words = Array.from({ length: 2400 }, (_, i) => `w${i}`);
    await answer({
      markdown: `${words.slice(0, 1200).join(' ')}\n\n\`\`\`js\n${words.slice(1200).join('\n')}\n\`\`\``,
    });
    expect(fake.texts().join('\n').match(/w\d+/g)).toEqual(words);
    for (const text of fake.texts()) expect(text.split('```').length % 2).toBe(1);
  });

  it('shows a table without its pipes', async () => {
    const { fake, answer } = await start();
    await answer({ markdown: '| Plan | Days |\n|---|---|\n| Basic | 27 |' });
    expect(fake.texts()[0]).toMatch(/Plan {3}Days\n.*\n *Basic {2}27/);
  });

  it('pings nobody and unfurls nothing, wherever the text comes from', async () => {
    const { fake, answer, disturbs } = await start();
    await answer({
      markdown: `${HOSTILE}\n\n\`${HOSTILE}\`\n\n[${HOSTILE}](https://c.example)\n\n> # ${HOSTILE}`,
      sources: [{ n: 1, kind: 'document', title: HOSTILE, location: HOSTILE, excerpt: '' }],
      sections: [{ title: HOSTILE, stories: [story(HOSTILE, { source: HOSTILE, summary: `${HOSTILE}.` })] }],
      notices: [HOSTILE],
    });
    expect(fake.texts().join()).toContain('everyone');
    expect(disturbs()).toBe(false);
  });

  it("stays within the platform's limits whatever the stories hold", async () => {
    const { fake, adapter, place } = await start();
    const stories = (section) =>
      Array.from({ length: 8 }, (_, i) =>
        story(`S${section}x${i} ${'<&*_'.repeat(500)}`, {
          url: `https://a.example/${'x&'.repeat(i * 150)}`,
          summary: '&😀'.repeat(900),
        }),
      );
    const sections = [0, 1, 2].map((section) => ({ title: '<&>'.repeat(200), stories: stories(section) }));
    await adapter.post(place, postOf({ markdown: '# Digest', sections }));
    expect(
      fake
        .texts()
        .join()
        .match(/S\dx\d/g),
    ).toHaveLength(24);
  });
});
