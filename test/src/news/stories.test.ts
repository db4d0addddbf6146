import { describe, expect, it } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../../src/infra/clock.ts';
import { gnewsQuery } from '../../../src/news/gnews.ts';
import { isGrounded } from '../../../src/news/review.ts';
import { topicMatcher } from '../../../src/news/stories/topic.ts';
import { fakeGNews } from '../../fakes/gnews.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeSearch } from '../../fakes/search.ts';
import { using } from '../../support/kit.ts';
import { desk, patientClock } from './desk.ts';

const QUAKE = [
  ['nypost.com/quake', 'Huge earthquake rocks Chile coast'],
  ['www.bbc.co.uk/quake', 'Strong earthquake strikes off Chile'],
  ['www.bbc.com/quake', 'Chile earthquake: what we know'],
  ['small.example/quake', 'Chile hit by earthquake, tsunami feared'],
];

it('makes one story of one event, led by the best outlet and counting each owner once', async () => {
  const { stories } = await desk({ world: [['www.npr.org/wine', 'Chile exports more wine'], ...QUAKE] });
  const [quake, ...rest] = await stories();
  expect(quake).toMatchObject({ source: 'BBC', outlets: 3, articles: { length: 4 }, badge: { level: 'reliable' } });
  expect(quake.badge.reasons).toContain('Reported by 3 independent outlets, 1 of them rated reliable');
  expect(rest).toMatchObject([{ title: 'Chile exports more wine' }]);
});

it('counts a syndicated copy once', async () => {
  const copies = ['a', 'b', 'c'].map((name) => [
    `${name}.example/1`,
    `Central bank holds interest rates - The ${name} Times`,
  ]);
  expect(await (await desk({ finance: copies })).stories()).toMatchObject([{ outlets: 1, articles: { length: 3 } }]);
});

it('does not make a story reliable, or first, because many poor outlets repeat it', async () => {
  const poor = ['rt.com', 'infowars.com', 'tass.com', 'naturalnews.com'].map((host, i) => [
    `${host}/1`,
    `Secret moon base found, ${['insiders', 'leaks', 'files', 'experts'][i]} show`,
  ]);
  const { stories } = await desk({ world: [...poor, ['apnews.com/1', 'Dam opens']] });
  expect(await stories()).toMatchObject([{ title: 'Dam opens' }, { outlets: 4, badge: { level: 'caution' } }]);
});

it('keeps satire apart from the event that it mocks', async () => {
  const { stories } = await desk({ world: [...QUAKE, ['theonion.com/1', 'Chile earthquake apologises']] });
  expect((await stories()).map(({ badge }) => badge.level)).toEqual(['reliable', 'satire']);
});

it('does not group by the boilerplate of a feed', async () => {
  const summary = 'Subscribe to our daily newsletter for unlimited digital access.';
  const { stories } = await desk({
    world: [
      ['a.example/1', 'Dam opens in Peru', { summary }],
      ['a.example/2', 'Violinist wins prize', { summary }],
    ],
  });
  expect(await stories()).toHaveLength(2);
});

it('prefers the newer of two like stories, and lets no outlet fill the list', async () => {
  const clock = patientClock();
  const own = ['Dam', 'Bridge', 'Tunnel', 'Harbour', 'Airport'].map((name, i) => [
    `apnews.com/${i}`,
    name,
    { date: clock.now() - i * HOUR },
  ]);
  const others = ['Violin', 'Cheese', 'Glacier'].map((name) => [
    `${name}.example/1`,
    name,
    { date: clock.now() - DAY },
  ]);
  const { titles } = await desk({ world: [...own, ...others] }, {}, clock);
  expect((await titles({ limit: 5 })).join()).toMatch(/^Dam,Bridge,(Violin|Cheese|Glacier|,)+$/);
});

describe('two articles', () => {
  const pair = (a, b, hosts = ['apnews.com', 'npr.org']) =>
    desk({
      world: [a, b].map((text, i) => {
        const [title, summary] = text.split(' // ');
        return [`${hosts[i]}/${i}`, title, { summary }];
      }),
    });

  it.each([
    ['Donald Trump signs order on steel tariffs', 'Donald Trump pardons former Illinois governor'],
    ['Supreme Court Upholds TikTok Ban', 'Supreme Court Hears Texas Abortion Case'],
    ['Bank of England holds rates', 'Bank of England unveils banknote'],
    ['Magnitude 6.1 earthquake hits Japan', 'Magnitude 5.4 earthquake hits Turkey'],
    [
      'Nvidia reports record quarterly revenue // Sales of data centre chips doubled.',
      'Walmart posts record quarterly revenue // Grocery sales rose as shoppers sought bargains.',
    ],
    [
      'Manchester United sack manager after derby defeat // The club said the decision was taken on Monday.',
      'Manchester United announce plans for new stadium // The ground would cost two billion pounds.',
    ],
  ])('are two events: %j, %j', async (a, b) => {
    expect(await (await pair(a, b)).stories()).toHaveLength(2);
  });

  it.each([
    ['Donald Trump signs order on steel tariffs', 'Donald Trump imposes steel tariffs'],
    [
      'Storm closes Rotterdam port // Ships wait offshore as gales batter the coast.',
      'Rotterdam port shut by storm // Container traffic is halted until Friday.',
    ],
    [
      'Elon Musk unveils robotaxi // The Tesla vehicle, shown in Los Angeles, has no steering wheel.',
      'Elon Musk shows driverless car // Tesla presented a robotaxi without a steering wheel in Los Angeles.',
    ],
  ])('are one event: %j, %j', async (a, b) => {
    expect(await (await pair(a, b)).stories()).toHaveLength(1);
  });

  it.each([
    ['Tesla robotaxi unveiled', ['reliable']],
    ['Tesla robotaxi secretly kidnaps children', ['reliable', 'caution']],
  ])("keep a doubtful outlet's own claim under its own badge: %j", async (claim, levels) => {
    const { stories } = await pair('Musk unveils Tesla robotaxi', claim, ['reuters.com', 'infowars.com']);
    expect((await stories()).map(({ badge }) => badge.level)).toEqual(levels);
  });

  it.each(['apnews.com/opinion', 'apnews.com/sponsored'])('are not led or confirmed by %s', async (host) => {
    const { stories } = await pair('Storm closes Rotterdam port again', 'Storm shuts Rotterdam port', [
      host,
      'a.example',
    ]);
    expect(await stories()).toMatchObject([{ source: 'a.example', outlets: 1, articles: { length: 2 } }]);
  });

  it('are compared quickly when the headline holds a long address', async () => {
    const title = `Council publishes new budget - https://example.org/${'a'.repeat(210)} see the full text here`;
    const { stories } = await pair(title, title);
    const started = performance.now();
    await stories();
    expect(performance.now() - started).toBeLessThan(3000);
  });
});

it.each([
  ['news.google.com', 'Reuters', 'reliable'],
  ['liar.example', 'liar.example', 'unrated'],
])('believes the source that a feed credits only for an aggregator: %s', async (host, name, level) => {
  const source = { title: 'Reuters', url: 'https://www.reuters.com' };
  const { stories } = await desk({ world: [[`${host}/1`, 'Ferry sinks off Crete - Reuters', { source }]] });
  expect(await stories()).toMatchObject([{ title: 'Ferry sinks off Crete', source: name, badge: { level } }]);
});

describe('a topic', () => {
  it.each([
    ['US', 'Scientists tell us about Mars', false],
    ['US', 'U.S. raises tariffs', true],
    ['US tariffs', 'China raises tariffs', false],
    ['WHO', 'The man who sold a bridge', false],
    ['WHO', 'WHO declares emergency', true],
    ['NATO', 'Nato meets in Riga', true],
    ['WAR IN UKRAINE', 'Ukraine war enters winter', true],
    ['Wahl', 'Wahlen in Bayern: Die Ergebnisse der Parteien', true],
    ['人工智能', '中国发布人工智能新规', true],
  ])('%j matches %j: %s', (topic, title, expected) => {
    expect(topicMatcher(topic)({ title, summary: '' })).toBe(expected);
  });

  it('shows the article that matched, with its own badge', async () => {
    expect(await (await desk({ world: QUAKE })).stories({ topic: 'tsunami' })).toMatchObject([
      { source: 'small.example', badge: { level: 'unrated' }, articles: { length: 4 } },
    ]);
  });

  it('suggests the category that it may be a typo for', async () => {
    const { news } = await desk({ world: QUAKE });
    expect((await news.stories({ topic: 'tecnology' })).notices).toContain('Did you mean the category "technology"?');
  });

  it('is looked for in the store, then on the web, and then reported as having nothing new', async () => {
    const search = await using(
      fakeSearch([{ title: 'Otters return', url: 'https://river.example/otters', text: 'They are back.' }]),
    );
    const { titles, news } = await desk({ world: QUAKE }, { SEARXNG_URL: `${search.url}/searxng` });
    expect([await titles({ topic: 'earthquakes' }), search.queries]).toEqual([[expect.stringContaining('Chile')], []]);
    expect(await titles({ topic: 'otters' })).toEqual(['Otters return']);
    search.results = [];
    expect((await news.stories({ topic: 'badgers' })).notices).toEqual(['Nothing new on "badgers".']);
  });

  it.each([
    ['AI', 'technology', 'technology AI'],
    ['Technology stocks', 'technology', 'Technology stocks'],
    ['Apple Inc. "Q&A" OR (C++) -', 'general', 'Apple "Inc." "Q&A" "OR" "(C++)"'],
    ['word '.repeat(60), undefined, 'word '.repeat(40).trim()],
  ])('goes to GNews safely: %#', (topic, category, expected) => {
    expect(gnewsQuery(topic, category)).toBe(expected);
  });
});

describe('GNews', () => {
  async function setUp() {
    const clock = patientClock();
    const gnews = await using(
      fakeGNews(clock, [{ title: 'Earthquake in Chile cuts power', url: 'https://apnews.com/quake' }]),
    );
    return { ...(await desk({ world: QUAKE }, gnews.env, clock)), gnews };
  }

  it('adds headlines and search results to the same stories, a second apart and each once', async () => {
    const { stories, gnews } = await setUp();
    expect(await stories({ category: 'finance' })).toHaveLength(1);
    for (const _ of [1, 2])
      expect(await stories({ topic: 'Chile, earthquake?' })).toMatchObject([{ articles: { length: 5 } }]);
    expect([gnews.requests.length, gnews.refused]).toEqual([2, []]);
  });

  it('is left alone until midnight UTC once its quota is used up', async () => {
    const { news, gnews, clock } = await setUp();
    gnews.quota = 0;
    expect(await news.stories({ topic: 'Chile' })).toMatchObject({
      stories: [{}],
      notices: [expect.stringContaining('GNews')],
    });
    clock.advance(17 * HOUR);
    await news.stories({ topic: 'Peru' });
    expect(gnews.requests).toHaveLength(1);
    clock.advance(HOUR);
    await news.stories({ topic: 'Peru' });
    expect(gnews.requests).toHaveLength(2);
  });
});

describe("a model's check", () => {
  const FEEDS = {
    world: [
      ['apnews.com/1', 'Dam opens in Peru', { summary: 'It took 12 years.' }],
      ['small.example/1', 'Miracle cure found'],
    ],
  };

  it('is one call in the background, kept per article, and can only add warnings', async () => {
    const items = [
      { n: 1, summary: 'A dam opened in Peru after 12 years. Hooray.' },
      { n: 2, summary: 'Pfizer found a cure.', misinformation: true, level: 'reliable' },
    ];
    const model = await using(fakeModel({ reply: () => `Sure!\n\`\`\`json\n${JSON.stringify({ items })}\n\`\`\`` }));
    const { stories, news, clock } = await desk(FEEDS, { OPENAI_BASE_URL: model.url });
    await stories();
    expect(model.calls).toEqual([]);
    for (const _ of [1, 2]) await news.refresh().then(() => clock.advance(10 * MINUTE));
    expect(await stories()).toMatchObject([
      { summary: 'A dam opened in Peru after 12 years.', badge: { flags: [] } },
      { summary: '', badge: { level: 'unrated', flags: ['misinformation'] } },
    ]);
    expect(model.calls).toHaveLength(1);
  });

  it('changes nothing when it fails', async () => {
    const model = await using(fakeModel({ reply: () => 'I cannot do that.' }));
    const { stories, news } = await desk(FEEDS, { OPENAI_BASE_URL: model.url });
    const before = await stories();
    await news.refresh();
    expect([await stories(), model.calls.length]).toEqual([before, 1]);
  });

  it.each([
    ['The dam in Peru cost 1200 dollars.', true],
    ['The dam in Chile cost 1,200 dollars.', false],
    ['The dam cost 120 dollars.', false],
    ['The dam took three years.', false],
    ['The US paid for the dam.', false],
  ])('takes the summary %j: %s', (summary, expected) => {
    expect(isGrounded(summary, "Peru's dam cost 1,200 dollars")).toBe(expected);
  });
});
