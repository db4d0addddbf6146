import { fakeFiles, rss } from '../../fakes/feeds.ts';
import { fakeClock, using } from '../../support/kit.ts';
import { feedsFile, testApp } from '../../support/world.ts';

/** A fake clock whose long sleeps also take real time, so that a source on loopback can respond first. */
export function patientClock() {
  const clock = fakeClock();
  const sleep = (ms, signal) =>
    new Promise((resolve) => {
      const timer = setTimeout(() => resolve(clock.advance(ms)), ms > 1500 ? ms : 0);
      signal?.addEventListener('abort', () => resolve(clearTimeout(timer)));
    });
  return { ...clock, sleep };
}

/** A Newsdesk whose feeds are `{ category: items }`. An item is `[url, title, more?]`, dated now unless `more` says. */
export async function desk(feeds, env = {}, clock = patientClock()) {
  const server = await using(fakeFiles());
  const publish = (name, items) => {
    server.files[`/${name}`] = rss(
      items.map(([url, title, more]) => ({ url: `https://${url}`, title, date: clock.now(), ...more })),
    );
  };
  for (const [name, items] of Object.entries(feeds)) publish(name, items);
  const FEEDS_FILE = feedsFile(Object.keys(feeds).map((name) => `${name.replace(/\d$/, '')} ${server.url}/${name}`));
  const app = await testApp({ FEEDS_FILE, ...env }, { clock, files: {} });
  const stories = async (query = {}) => (await app.news.stories({ limit: 20, ...query })).stories;
  const titles = async (query) => (await stories(query)).map(({ title }) => title);
  return { ...app, server, publish, stories, titles, FEEDS_FILE };
}
