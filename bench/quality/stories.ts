import { parse } from 'csv-parse/sync';
import { DAY } from '../../src/infra/clock.ts';
import { developmentOf } from '../../src/news/stories/development.ts';
import { rss } from '../../test/fakes/feeds.ts';
import { folder, jsonLines, mean, product, random, readData, report } from '../support.ts';
import { tfidfGroups } from './tfidf.ts';

/** Tuning used the first day alone. */
const DAYS = ['2014-03-24', '2014-04-20'];
const SPARSE = [1, 1, 1, 2, 3, 5, 8];
const DAYS_PER_RUN = 10;
/** The baseline is given whichever of these distances has the best F1 on the tuning part. */
const DISTANCES = [0.7, 0.75, 0.8, 0.85, 0.9, 0.95];

function shuffled(rows) {
  const next = random(7);
  return rows.map((row) => ({ ...row, order: next() })).sort((a, b) => a.order - b.order);
}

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
  return shuffled(kept);
}

/** AllSides' articles in runs of ten days, shuffled and without their days. Tuning used the even runs alone. */
function allSidesRuns() {
  const rows = jsonLines('stories/allsides.jsonl');
  const start = Math.min(...rows.map(({ day }) => Date.parse(day)));
  const runs = [];
  for (const { day, title, summary, url, story } of rows) {
    const i = Math.floor((Date.parse(day) - start) / DAY / DAYS_PER_RUN);
    runs[i] = [...(runs[i] ?? []), { title, summary, url, story }];
  }
  return runs.map(shuffled);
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

async function productGroups(rows) {
  const { stories } = await (await productWithFeeds(rows)).news.stories({ limit: rows.length });
  return stories.map(({ articles }) => articles.map(({ url }) => url));
}

const baselineGroups = (distance) => (rows) =>
  tfidfGroups(
    rows.map(({ title, summary = '' }) => `${title} ${summary}`),
    distance,
  ).map((group) => group.map((i) => rows[i].url));

/** Groups each run apart, and scores all their articles together. */
async function score(runs, group) {
  const [rows, groups] = [[], []];
  for (const [i, run] of runs.entries()) {
    // An article that is in two runs is scored in each.
    const key = (url) => `${i} ${url}`;
    rows.push(...run.map((row) => ({ ...row, url: key(row.url) })));
    groups.push(...(await group(run)).map((urls) => urls.map(key)));
  }
  return bCubed(rows, groups);
}

async function compare(name, tuning, heldOut) {
  const f1 = [];
  for (const distance of DISTANCES) f1.push((await score(tuning, baselineGroups(distance)))[2]);
  const distance = DISTANCES[f1.indexOf(Math.max(...f1))];
  const show = async (runs, group) => (await score(runs, group)).map((value) => value.toFixed(3)).join(' / ');
  for (const [part, runs] of Object.entries({ 'tuned on': tuning, 'not tuned on': heldOut })) {
    const [ours, baseline] = [await show(runs, productGroups), await show(runs, baselineGroups(distance))];
    report(`Stories, ${name}, ${part}: B-cubed P / R / F1`, `${ours} (TF-IDF at ${distance}: ${baseline})`);
  }
}

/** All of a story's articles tell one event, so none should count as a development of the others. */
function reportRetellings(rows) {
  const pairs = rows.flatMap((row) => {
    const others = rows.filter((other) => other.story === row.story && other !== row);
    return others.length > 0 ? [[row, others]] : [];
  });
  const share = (laterMs) =>
    mean(
      pairs.map(([row, others]) =>
        Number(developmentOf(others.map((one) => ({ ...one, seen: 0 })))({ ...row, seen: laterMs })),
      ),
    );
  const shares = [0, DAY].map((laterMs) => `${(100 * share(laterMs)).toFixed(0)}%`).join(' / ');
  report(`Of ${pairs.length} retellings, taken for a development: at once / a day later`, shares);
}

export async function run() {
  const runs = allSidesRuns();
  reportRetellings(runs.filter((_, i) => i % 2 === 1).flat());
  await compare('AllSides', ...[0, 1].map((parity) => runs.filter((_, i) => i % 2 === parity)));
  for (const sparse of [true, false])
    await compare(`UCI ${sparse ? 'sparse' : 'whole day'}`, ...DAYS.map((day) => [headlines(day, sparse)]));
}
