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
}
