import { openApp } from '../../cli/app/app.ts';
import { systemClock } from '../../src/infra/clock.ts';
import { parseSettings } from '../../src/infra/config/load.ts';
import { dataPath, folder, readData, report } from '../support.ts';

const NOW = Date.parse('2026-01-09T07:00Z');

/** The morning's biggest stories, model-labelled, each by words that its headline needs. Ranking was tuned on them. */
const BIGGEST = {
  world: [
    /\biran/i,
    /tanker/i,
    /greenland/i,
    /minneapolis/i,
    /climate treaty|international (bodies|organi)/i,
    /space station|\bISS\b|astronaut/i,
  ],
  technology: [/gmail/i, /chatgpt health/i, /character\.ai/i, /grok/i, /\bbose\b/i, /spotify/i],
  security: [/n8n/i, /oneview/i, /veeam/i, /astaroth/i, /routing/i, /chrome extensions/i],
};

/** The space station is science news too. */
const ALSO_OWN = { science: /space station|\bISS\b|astronaut/i };
/** Model-labelled words of this morning's junk. They are looser than the product's rules, and share no code with them. */
const JUNK =
  /promo code|coupon|discount|[%\d] off\b|\bsave (up to )?[$£\d]|on sale|(best|low|lowest) price|\bdeals\b|\bfree \w+ deal|at amazon|\bhints\b.*\banswers?\b|wordle|crossword|(how|where) to watch|live streams?\b|sponsored|^(the )?(\d+ )?best\b|can (\w+ )?buy\b/i;

const feeds = (category) =>
  readData('feeds-morning-2026-01-09/feeds.txt')
    .split('\n')
    .filter((line) => line.startsWith(`${category} `))
    .map((line) => readData(`feeds-morning-2026-01-09/${line.split(' ')[1]}`));

/** A story is another category's if it names one of its biggest, or if no file of this category has its lead's link. */
function isForeign({ title, url }, category, files) {
  const others = Object.entries(BIGGEST).flatMap(([name, events]) => (name === category ? [] : events));
  if (others.some((event) => event.test(title)) && !ALSO_OWN[category]?.test(title)) return true;
  return !files.some((file) => file.includes(url.split(/[?#]/)[0]));
}

export async function run() {
  const settings = parseSettings({
    OFFLINE: '1',
    DATA_DIR: folder(),
    FEEDS_FILE: dataPath('feeds-morning-2026-01-09/feeds.txt'),
  });
  const { news, ratings } = await openApp(settings, { clock: { ...systemClock, now: () => NOW } });
  for (const name of ['domain_pc1.csv', 'cred1_current.csv', 'wikipedia-reliable-sources.goggle'])
    await ratings.import(readData(`ratings/${name}`), name);
  await news.stories({});
  await news.waitForPolls();
  for (const [category, events] of Object.entries(BIGGEST)) {
    const { stories } = await news.stories({ category });
    const named = events.filter((event) => stories.some(({ title }) => event.test(title)));
    report(`One morning, ${category}: the six biggest stories among the five shown`, named.length);
  }
  for (const category of ['world', 'technology', 'security', 'science', 'finance']) {
    const { stories } = await news.stories({ category, limit: 10 });
    const files = feeds(category);
    const junk = stories.filter(({ title }) => JUNK.test(title));
    const foreign = stories.filter((story) => isForeign(story, category, files));
    report(`One morning, ${category}: junk / other categories in the first ten`, `${junk.length} / ${foreign.length}`);
    for (const { title } of new Set([...junk, ...foreign])) console.log(`  ${title}`);
  }
}
