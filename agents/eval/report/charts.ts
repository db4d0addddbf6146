import { durationText } from '../summary.ts';
import { html, type Markup } from './markup.ts';

const BINS = 5;
const [WIDTH, BASELINE, TALLEST] = [300, 100, 80];

/** Counts of values in equal steps from 0 to `top`, with each step's edges along the axis. */
function histogram(title: string, values: number[], top: number, edgeText: (edge: number) => string): Markup {
  const binOf = (value: number) => Math.min(BINS - 1, Math.floor((value * BINS) / top));
  const counts = Array.from({ length: BINS }, (_, bin) => values.filter((value) => binOf(value) === bin).length);
  const edges = Array.from({ length: BINS + 1 }, (_, i) => edgeText((top * i) / BINS));
  const step = WIDTH / BINS;
  const bars = counts.map((count, i) => {
    const height = Math.ceil((count / Math.max(...counts)) * TALLEST);
    return (
      count > 0 &&
      html`<rect x="${i * step + 2}" y="${BASELINE - height}" width="${step - 4}" height="${height}" rx="2"/>
<text class="count" x="${(i + 0.5) * step}" y="${BASELINE - height - 5}">${count}</text>`
    );
  });
  const spoken = counts.map((count, i) => `${count} from ${edges[i]} to ${edges[i + 1]}`).join(', ');
  return html`<figure><figcaption>${title}</figcaption>
<svg viewBox="-24 0 ${WIDTH + 48} 122" role="img" aria-label="${spoken}">${bars}
<line x2="${WIDTH}" y1="${BASELINE}" y2="${BASELINE}"/>
${edges.map((edge, i) => html`<text x="${i * step}" y="${BASELINE + 17}">${edge}</text>`)}</svg></figure>`;
}

export const scoreChart = (title: string, scores: number[]) => histogram(title, scores, 1, String);

export function latencyChart(times: number[], slowest: number): Markup {
  const least = Math.max(1, slowest / BINS);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  return histogram('Latency', times, step * BINS, durationText);
}

/** A mean on a scale from 0 to 1, with a mark at the threshold. */
export function gauge(mean: number, threshold: number | undefined): Markup {
  const mark = threshold !== undefined && html`<line x1="${threshold * 100}%" x2="${threshold * 100}%" y2="14"/>`;
  return html`<svg class="gauge" aria-hidden="true"><rect class="track" y="4" width="100%" height="6" rx="3"/>
<rect y="4" width="${mean * 100}%" height="6" rx="3"/>${mark}</svg>`;
}
