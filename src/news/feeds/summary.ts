import { Parser } from 'htmlparser2';
import { clip, oneLine } from '../../text/text.ts';

const MAX_SUMMARY_CHARS = 600;
/** Text is truncated to these lengths before any regex runs, to bound the time spent on a huge item. */
const MAX_MARKUP_CHARS = 20_000;
const MAX_PARAGRAPH_CHARS = 2000;

const SKIPPED = new Set(['script', 'style', 'template', 'figcaption']);
const BLOCKS = new Set(
  'blockquote br dd div dt figure h1 h2 h3 h4 h5 h6 hr li ol p pre section table tr ul'.split(' '),
);
const SPACED = new Set(['img', 'td', 'th']);

/** Paragraphs that a platform adds to every item. */
const STOCK_PARAGRAPHS = [
  // Hacker News and Reddit
  /^((Article|Comments) URL: \S+ ?|(Points|# Comments): \d+ ?)+$/,
  /^(submitted by \/u\/\S+ ?|\[(link|comments)\] ?)+$/,
  // Release notes
  /^(what['’]s (changed|new)|change ?log|changes|release notes|new contributors):?$/i,
  /^Full Changelog\b|^@\S+ made their first contribution/i,
  // The time of an update on a status page
  /^[A-Z][a-z]{2} \d\d? ?, \d\d:\d\d [A-Z]{2,5}$/,
];

/** Stock words within a paragraph that also has news. */
const STOCK_PHRASES = [
  /^arXiv:\S+ Announce Type: \S+( Abstract:)?|^Abstract:/,
  / submitted by \/u\/\S+( \[(link|comments)\])*$/,
  / by @\S+ in (#\d+|https:\S+)$/,
  /The post .* appeared first on .*|(Continue reading|Read more|Read full article)\W*( Comments)?$/,
];

/** Sentences that ask the reader to sign up or follow. Each needs more than its verb, which news can start with too. */
const APPEALS = [
  /^(sign up|subscribe)( (to|for|now|here|today|at|on)\b|\W*$)/i,
  /^follow (us|me|our|along)\b|^follow .{0,60}\b(live|updates)\b/i,
  /^(get|download|join|listen to) (our|the) .{0,60}\b(email|newsletter|app|podcast)s?\b/i,
  /\bsign up (here|to (receive|get) (it|our))\b|\bin your inbox every\b/i,
  /^thanks for reading\b|^learn more about your ad choices\b|^visit \S+\/adchoices/i,
];

interface Paragraph {
  text: string;
  /** Whether it has words outside links. One without any is navigation, such as "Comments" or a related headline. */
  hasProse: boolean;
}

function splitParagraphs(html: string): Paragraph[] {
  let current: Paragraph = { text: '', hasProse: false };
  const paragraphs = [current];
  let [skipped, links] = [0, 0];
  const onTag = (step: number) => (name: string) => {
    if (SKIPPED.has(name)) skipped += step;
    if (name === 'a') links += step;
    if (SPACED.has(name)) current.text += ' ';
    if (!BLOCKS.has(name) || !current.text) return;
    current = { text: '', hasProse: false };
    paragraphs.push(current);
  };
  const ontext = (chunk: string) => {
    if (skipped > 0) return;
    current.text += chunk;
    current.hasProse ||= links === 0 && /[\p{L}\p{N}]/u.test(chunk);
  };
  new Parser({ onopentag: onTag(1), onclosetag: onTag(-1), ontext }).end(html);
  return paragraphs.map(({ text, hasProse }) => ({ text: oneLine(text).slice(0, MAX_PARAGRAPH_CHARS), hasProse }));
}

function stripBoilerplate(paragraph: string): string {
  if (STOCK_PARAGRAPHS.some((pattern) => pattern.test(paragraph))) return '';
  return STOCK_PHRASES.reduce((text, pattern) => text.replace(pattern, '').trim(), paragraph)
    .split(/(?<=[.!?]["”’]?) /)
    .filter((sentence) => !APPEALS.some((pattern) => pattern.test(sentence)))
    .join(' ');
}

/** Ends `text` with a full stop if it lacks one, unless `next` carries on a sentence that a line break cut. */
function append(text: string, next: string): string {
  if (!text || !next) return text || next;
  const isOpen = !/[.!?…:;,。！？–—-]["”’')\]]*$/.test(text) && !/^\p{Ll}+\b/u.test(next);
  return `${text}${isOpen ? '.' : ''} ${next}`;
}

/** An item's HTML description as one line of plain text, without boilerplate. */
export function summarise(html: string, hasTitle: boolean): string {
  const paragraphs = splitParagraphs(html.slice(0, MAX_MARKUP_CHARS));
  let summary = '';
  for (const { text, hasProse } of paragraphs) {
    if (summary.length > MAX_SUMMARY_CHARS) break;
    if (hasProse) summary = append(summary, stripBoilerplate(text));
  }
  // A post without a title has no other text, so it would be lost.
  if (!summary && !hasTitle) summary = paragraphs.map(({ text }) => text).reduce(append, '');
  return clip(summary, MAX_SUMMARY_CHARS);
}
