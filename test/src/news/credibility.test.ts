import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { DAY } from '../../../src/infra/clock.ts';
import { parseRatings } from '../../../src/news/credibility/lists.ts';
import { rateOutlet } from '../../../src/news/credibility/outlet.ts';
import { createRatings } from '../../../src/news/credibility/ratings.ts';
import { detectSignals } from '../../../src/news/credibility/signals.ts';
import { fakeFiles } from '../../fakes/feeds.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { EVAL_DATA, fakeClock, http, tempDir, tempStore, using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { eventually, testBot } from '../../support/world.ts';

const LIN =
  'domain,pc1\ngood.example,0.9\nsplit.example,0.9\npoor.example,0.2\nwordpress.com,0.9\nblogspot.com,0.9\nbig.example/news,0.8\nrt.com,0.9\nmine.example,0.1';
const CRED = 'domain,category,credibility_score\njoke.example,satire,0.2\nliar.wordpress.com,fake,0.05';
const GOGGLE =
  '! name: x\n! Source: Generated\n$discard,site=split.example\n! Source: manual\n$boost=2,site=mined.example';
const TEAM =
  'Our list\nDomain;Rating;Note\nhttps://www.Mine.example/;0,9;We know them\nblog.good.example;unreliable;\nsubstack.com;caution;\ntumblr.com;reliable;';

const lists = [LIN, CRED, GOGGLE, TEAM].map((text) => ({ ...parseRatings(text), date: Date.UTC(2026, 0, 2) }));

it.each([
  ['good.example', 'reliable', 'Scores 0.90 of 1 (Lin et al. 2023)'],
  ['edition.good.example', 'reliable', 'Lin'],
  ['poor.example', 'caution', 'Lin'],
  ['split.example', 'mixed', 'The lists disagree'],
  ['joke.example', 'satire', 'CRED-1, 2026-01-02'],
  ['mine.example', 'reliable', "We know them (your team's list"],
  ['blog.good.example', 'caution', "your team's list"],
  ['big.example/news/1', 'reliable', 'Lin'],
  ['big.example/newsletter', 'unrated', 'No list'],
  ['mined.example', 'unrated', 'No list'],
  ['good.example.evil.example', 'unrated', 'No list'],
  ['notgood.example', 'unrated', 'No list'],
  ['bbc.com@evil.example', 'unrated', 'No list'],
  ['bbс.com', 'unrated', 'No list'],
  ['constructor', 'unrated', 'No list'],
  ['forum.good.example', 'unrated', 'Anyone can publish'],
  ['blogs.good.example', 'unrated', 'A blog'],
  ['blogs.poor.example', 'caution', 'Lin'],
  ['me.substack.com', 'caution', "your team's list"],
  ['me.tumblr.com', 'unrated', 'Anyone can publish'],
  ['me.wordpress.com', 'unrated', 'Anyone can publish'],
  ['me.blogspot.com', 'unrated', 'Anyone can publish'],
  ['liar.wordpress.com', 'caution', 'fake'],
  ['rt.com', 'caution', 'State-controlled outlet (built-in table, model-labelled)'],
])('rates %s as %s', (address, level, reason) => {
  const outlet = rateOutlet(`https://${address}`, lists);
  expect([outlet.level, outlet.reasons[0]]).toEqual([level, expect.stringContaining(reason)]);
});

it.each([
  ["17 photos you won't believe", 'a.example/1', ['clickbait']],
  ['12 killed in Peru bus crash', 'a.example/1', []],
  ['Five children die in house fire', 'a.example/1', []],
  ['Six coal miners trapped underground', 'a.example/1', []],
  ['Rates hold steady', 'a.example/1', []],
  ['Opinion poll puts Labour ahead', 'a.example/1', []],
  ['Taxes are too high | Editorial', 'a.example/1', ['opinion']],
  ['Taxes in Peru', 'a.example/commentisfree/1', ['opinion']],
  ['[Sponsored] Acme launches a kettle', 'a.example/1', ['sponsored']],
  ['State-sponsored hackers hit Acme', 'a.example/state-sponsored-hackers', []],
])('flags %j at %s with %j', (title, address, flags) => {
  expect(detectSignals({ title, url: `https://${address}` }).map(({ flag }) => flag)).toEqual(flags);
});

describe('the lists', () => {
  it('refuses a team file with a bad row, and names it', () => {
    expect(() => parseRatings('domain,level\na.example,reliable\nb.example,85')).toThrow('b.example: "85" is not');
  });

  it.each([
    'Domain,Category,Rating\na.example,Tech,reliable',
    'Outlet,Domain name,Trust\nThe A,a.example,high',
    '# Ours\ndomain,level\n# Trade press, mostly\na.example,reliable',
    '#,Site,URL,Trust level\n1,The A,a.example,good',
  ])('reads the team file %j', (text) => {
    expect(parseRatings(text).entries).toEqual({ 'a.example': 'reliable' });
  });

  it('names the columns that it expects', () => {
    expect(() => parseRatings('Who,Stars\na.example,good')).toThrow('needs the columns "domain" and "level"');
  });

  it('are downloaded weekly, and kept when a download is not what it should be', async () => {
    const [server, clock] = [await using(fakeFiles({ '/lin': LIN })), fakeClock()];
    const ratings = createRatings({ lin: `${server.url}/lin` }, { store: tempStore(), http, clock });
    expect([await ratings.updateIfOld(), await ratings.updateIfOld(), server.requests.length]).toEqual([[], [], 1]);
    clock.advance(8 * DAY);
    server.files['/lin'] = '<html>Sign in</html>';
    expect(await ratings.update()).toMatchObject([{ problem: expect.any(String) }]);
    expect(rateOutlet('https://good.example', await ratings.current()).level).toBe('reliable');
  });

  it.skipIf(!EVAL_DATA).each([
    ['domain_pc1.csv', 'lin', 'reuters.com'],
    ['cred1_current.csv', 'cred', 'infowars.com'],
    ['wikipedia-reliable-sources.goggle', 'wikipedia', 'afp.com'],
  ])('include the real %s', (file, kind, domain) => {
    const list = parseRatings(readFileSync(`${EVAL_DATA}/ratings/${file}`, 'utf8'));
    expect([list.kind, domain in list.entries]).toEqual([kind, true]);
  });
});

describe('the examples', () => {
  const FEEDS_FILE = `${process.cwd()}/examples/news/feeds.txt`;

  it('show every kind of badge', async () => {
    const env = { FEEDS_FILE, DATA_DIR: tempDir() };
    await newsdesk(['ratings', 'import', `${process.cwd()}/examples/news/ratings.csv`], { env });
    const { stories } = (await newsdesk(['news', '--limit', '6', '--json'], { env })).json();
    expect([...new Set(stories.map(({ badge }) => badge.level))].sort()).toEqual([
      'caution',
      'mixed',
      'reliable',
      'satire',
      'unrated',
    ]);
    expect(stories.flatMap(({ badge }) => badge.flags).sort()).toEqual(['clickbait', 'opinion', 'sponsored']);
  });

  it('give their full reasons on request in the thread', async () => {
    const slack = await using(fakeSlack());
    const { service } = await testBot(slack, { FEEDS_FILE });
    slack.command('/news');
    await eventually(slack.texts, 'Top stories');
    await service.idle();
    const thread = slack.posts()[0].ts;
    slack.mention('why 1', { thread });
    await eventually(() => slack.texts(thread), 'Reported by 2 independent outlets');
  });
});
