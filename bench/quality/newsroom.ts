import { monitorEventLoopDelay } from 'node:perf_hooks';
import { percentile, readData, report } from '../support.ts';
import { headlines, productWithFeeds } from './stories.ts';

export async function run() {
  const real = ['2014-03-24', '2014-04-20'].flatMap((day) => headlines(day, false));
  for (const size of [4000, 40_000]) {
    // When the real headlines run out they are repeated, each set under other URLs and an hour older.
    const items = Array.from({ length: size }, (_, i) => {
      const { title, url } = real[i % real.length];
      const copy = Math.floor(i / real.length);
      return { title, url: url.replace('://', `://c${copy}.`), date: Date.now() - copy * 3_600_000 };
    });
    const { news, ratings } = await productWithFeeds(items);
    for (const name of ['domain_pc1.csv', 'cred1_current.csv', 'wikipedia-reliable-sources.goggle'])
      await ratings.import(readData(`ratings/${name}`), name);

    const stalls = monitorEventLoopDelay({ resolution: 5 });
    stalls.enable();
    const started = performance.now();
    await news.stories({});
    report(
      `${size} articles read, grouped and rated; longest stall`,
      `${((performance.now() - started) / 1000).toFixed(1)} s; ${(stalls.max / 1e6).toFixed(0)} ms`,
    );
    stalls.disable();

    await news.refresh();
    const times = [];
    for (let i = 0; i < 100; i++) {
      const asked = performance.now();
      await news.stories({ category: 'world' });
      times.push(performance.now() - asked);
    }
    report(`${size} articles: five stories from the warm store, p95`, `${percentile(times, 0.95).toFixed(1)} ms`);
  }
}
