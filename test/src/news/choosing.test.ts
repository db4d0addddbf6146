import { describe, expect, it } from 'vitest';
import { formatOf } from '../../../src/news/stories/format.ts';
import { desk } from './desk.ts';

it('ranks and leads a story in a category by that category’s own articles', async () => {
  const { titles } = await desk({
    world: [
      ['ft.com/1', 'Parliament passes emergency budget after long sitting'],
      ['bbc.com/1', 'Emergency budget passes parliament'],
      ['npr.org/1', 'Parliament approves emergency budget'],
    ],
    team: [
      ['wired.com/1', 'Parliament passes emergency budget with broadband cuts'],
      ['theverge.com/2', 'Browser maker drops third-party cookies'],
      ['techcrunch.com/2', 'Third-party cookies to be dropped by browser maker'],
    ],
  });
  const before = await titles({ category: 'team' });
  expect(before).toEqual([expect.stringMatching(/cookies/), expect.stringMatching(/broadband/)]);
  await titles({ category: 'world' });
  expect(await titles({ category: 'team' })).toEqual(before);
});

it('varies the lead of a big story, and does not drop it', async () => {
  const big = [
    ['Wildfire forces evacuation of Lakeport', 'Lakeport wildfire forces an evacuation'],
    ['Central bank halves interest rate', 'Interest rate halved by central bank'],
    ['Rivals sign Varnia ceasefire', 'Varnia ceasefire signed by rivals'],
  ].flatMap(([first, second], i) => [
    [`apnews.com/${i}`, first],
    [`npr.org/${i}`, second],
  ]);
  const { stories } = await desk({ world: [...big, ['dw.com/otter', 'Otter visits a bakery']] });
  const top = (await stories({ limit: 5 })).slice(0, 3);
  expect(top.map(({ outlets }) => outlets)).toEqual([2, 2, 2]);
  expect(new Set(top.map(({ source }) => source)).size).toBe(2);
});

it('puts junk after all news, counts it as no corroboration, and finds it by topic', async () => {
  const { stories, titles } = await desk({
    team: [
      ['wired.com/1', 'Sockbarn Promo Codes: 30% Off in January'],
      ['theverge.com/1', 'Sockbarn promo codes for January: 20% off'],
      ...['Dam opens', 'Bridge shuts', 'Tunnel floods'].map((title, i) => [`small.example/${i}`, title]),
    ],
  });
  const shown = await stories({ limit: 5 });
  expect(shown.findIndex(({ title }) => title.includes('Sockbarn'))).toBe(3);
  expect(shown[3].outlets).toBe(1);
  expect((await titles({ topic: 'sockbarn' }))[0]).toMatch(/Sockbarn/);
});

it('counts an outlet for less in a story on which it also runs an offer', async () => {
  const feed = [
    ['apnews.com/1', 'Acme bundles earbuds with flagship phone'],
    ['npr.org/2', 'Dam opens'],
  ];
  const first = async (items) => (await (await desk({ team: items })).titles())[0];
  expect(await first(feed)).toMatch(/Acme/);
  expect(await first([...feed, ['apnews.com/3', 'Acme flagship phone with earbuds is $100 off']])).toBe('Dam opens');
});

describe('the lead', () => {
  const REPORT = 'Varnia bridge collapses, closing river port';

  it.each([
    ['apnews.com/1', 'Varnia bridge collapses live: river port closed'],
    ['apnews.com/videos/1', 'Varnia bridge collapses at river port'],
    ['apnews.com/1', 'Analysis: Varnia bridge collapses, and the river port with it'],
  ])('is a report, not %s %s', async (url, title) => {
    const { titles } = await desk({
      world: [
        [url, title],
        ['npr.org/1', REPORT],
      ],
    });
    expect(await titles()).toEqual([REPORT]);
  });

  it('says what the other headlines say', async () => {
    const { titles } = await desk({
      world: [
        ['apnews.com/1', 'Farmers fear losses after Varnia bridge collapses'],
        ['npr.org/1', REPORT],
        ['dw.com/1', 'River port shut as Varnia bridge collapses'],
      ],
    });
    expect(await titles()).toEqual([expect.stringMatching(/port/)]);
  });
});

it.each([
  ['junk', 'The Acme Buds are $50 off'],
  ['junk', 'Acme Buds fall to a record-low price'],
  ['junk', 'Today’s Wordle Hints and Answer for Jan. 11'],
  ['junk', 'How to Watch Leeds vs. Fulham From Anywhere'],
  ['junk', 'Best Kettles of 2027'],
  ['junk', 'Sponsored: A smarter way to store files'],
  ['feature', 'How to stay safe during a storm'],
  ['feature', 'The Papers: Tax U-turn and a big freeze'],
  ['feature', "'Rail fares frozen' and 'A royal visit'"],
  ['feature', 'This Startup Is Rethinking the Kettle'],
  ['feature', 'The weirdest stalls of the Varnia fair'],
  ['feature', 'I’m a baker, and the Acme oven won me over'],
  ['feature', 'Tired of Cold Tea? Acme Has a Mug'],
  ['feature', '7 things you should never do in Varnia'],
  ['report', 'This year is the hottest on record, Varnia finds'],
  ['report', 'I will not resign, says Varnia premier'],
  ['report', 'I-95 shut after Lakeport crash'],
  ['report', 'The biggest union in Varnia calls a strike'],
  ['report', 'Acme and Globex sign $2bn deal'],
  ['report', 'Acme cuts 15% of its staff'],
  ['report', 'Profit warning wipes 20% off Acme shares'],
  ['report', 'Crash takes $40 billion off pensions'],
  ['report', 'Thieves abuse discount codes to drain shops'],
  ['report', 'Minister hints at early election'],
  ['report', 'WHO declares end of outbreak'],
  ['report', 'Best Buy raises forecast for 2027'],
])('takes for %s: %s', (format, title) => {
  expect(formatOf({ id: '1', url: 'https://a.example/1', title, summary: '', seen: 0 })).toBe(format);
});
