import { parse } from 'csv-parse/sync';
import { rss } from '../../test/fakes/feeds.ts';
import { folder, mean, product, random, readData, report } from '../support.ts';

/** Tuning used the first day alone. */
const DAYS = ['2014-03-24', '2014-04-20'];
const SPARSE = [1, 1, 1, 2, 3, 5, 8];

/** A day's headlines, shuffled and without their times, which would give the stories away. */
export function headlines(day, sparse) {
  const seen = new Set();
  const all = parse(readData(`stories/${day}.csv`), { columns: true, relax_quotes: true })
    .map(({ title, url, story }) => ({
      title,
      story,
      url: URL.canParse(url) ? new URL(url.replaceAll('\\', '')).href : '',
    }))
    .filter(({ url }) => url && !seen.has(url) && seen.add(url));
  const stories = [...new Set(all.map(({ story }) => story))].sort();
  const kept = sparse
    ? stories.flatMap((id, i) => all.filter(({ story }) => story === id).slice(0, SPARSE[i % SPARSE.length]))
    : all;
  const next = random(7);
  return kept.map((row) => ({ ...row, order: next() })).sort((a, b) => a.order - b.order);
}

/** B-cubed precision, recall and F1. A headline that is in no group counts as a group of its own. */
function bCubed(rows, groups) {
  const groupOf = new Map(groups.flatMap((urls, i) => urls.map((url) => [url, i])));
  const tally = (keyOf) =>
    rows.reduce((counts, row) => counts.set(keyOf(row), (counts.get(keyOf(row)) ?? 0) + 1), new Map());
  const keys = [(row) => groupOf.get(row.url) ?? row.url, (row) => row.story];
  const both = (row) => keys.map((key) => key(row)).join();
  const overlap = tally(both);
  const [precision, recall] = keys.map((key) => {
    const sizes = tally(key);
    return mean(rows.map((row) => overlap.get(both(row)) / sizes.get(key(row))));
  });
  return [precision, recall, (2 * precision * recall) / (precision + recall)];
}

/** The product, with `items` in local feeds of 200 each. */
export function productWithFeeds(items) {
  const feeds = Array.from({ length: Math.ceil(items.length / 200) }, (_, i) => [
    `${i}.xml`,
    rss(items.slice(i * 200, i * 200 + 200)),
  ]);
  const dir = folder({ ...Object.fromEntries(feeds), 'feeds.txt': feeds.map(([name]) => `world ${name}`).join('\n') });
  return product({ FEEDS_FILE: `${dir}/feeds.txt` });
}

export async function run() {
  for (const sparse of [true, false]) {
    const results = [];
    for (const day of DAYS) {
      const rows = headlines(day, sparse);
      const { stories } = await (await productWithFeeds(rows)).news.stories({ limit: rows.length });
      results.push(
        bCubed(
          rows,
          stories.map(({ articles }) => articles.map(({ url }) => url)),
        ),
      );
    }
    const show = (scores) => scores.map((score) => score.toFixed(3)).join(' / ');
    const name = `Stories, ${sparse ? 'sparse' : 'whole day'}: B-cubed P / R / F1`;
    report(`${name}, the day not tuned on`, show(results[1]));
    report(`${name}, mean of both days`, show([0, 1, 2].map((i) => mean(results.map((scores) => scores[i])))));
  }
}
