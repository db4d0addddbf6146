import { parse } from 'csv-parse/sync';
import { isClickbait } from '../../src/news/credibility/signals.ts';
import { mean, readData, report } from '../support.ts';

/** The baseline: a one-line word rule. */
const BASELINE = /\b(you|your|this|these|why|how|what|here)\b|^\d|\?/i;

const readRows = (path) => parse(readData(path), { columns: true });

export async function run() {
  // The weights were fitted on the even rows.
  const sets = {
    'webis17, odd rows': readRows('headlines/webis17.csv').filter((_, i) => i % 2),
    chakraborty: readRows('headlines/chakraborty.csv'),
  };
  for (const [name, rows] of Object.entries(sets)) {
    for (const [rule, flags] of Object.entries({ Newsdesk: isClickbait, baseline: (text) => BASELINE.test(text) })) {
      const judged = rows.map((row) => ({ flagged: flags(row.text ?? row.headline), bait: row.clickbait === '1' }));
      const precision = mean(judged.filter(({ flagged }) => flagged).map(({ bait }) => bait));
      const recall = mean(judged.filter(({ bait }) => bait).map(({ flagged }) => flagged));
      report(`Clickbait flag, ${name}, ${rule}: precision / recall`, `${precision.toFixed(3)} / ${recall.toFixed(3)}`);
    }
  }
}
