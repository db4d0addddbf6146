import { HOUR } from '../../infra/clock.ts';
import { stem } from '../../text/language.ts';
import { closest } from '../../text/spelling.ts';
import { words } from '../../text/words.ts';
import { type Article, articleTime } from '../article.ts';
import { termsIn } from './article-terms.ts';
import { formatOf } from './format.ts';
import { isNotice } from './same-event.ts';

/** A headline brings news if it has this many terms that earlier coverage lacks, and they are this share of it. */
const MIN_NEW_TERMS = 2;
const MIN_NEW_SHARE = 0.4;
/** Most outlets tell a story within this time of each other, in their own words, so more of a headline must be new. */
const RETELLING_MS = 12 * HOUR;
const MIN_NEW_SHARE_SOON_AFTER = 0.5;
/** Newsrooms reword their articles all day, so a rewording is news only if this share of the text is new. */
const MIN_REWRITTEN_SHARE = 0.5;

const DATE_WORDS = /\b(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec|Mon|Tue|Wed|Thu|Fri|Sat|Sun)\w*,? \d/g;

/** Returns a test for whether a later article reports a development of `earlier`, and does not just tell it again. */
export function developmentOf(earlier: Article[]): (article: Article) => boolean {
  const known = termsIn(earlier.map(({ title, summary }) => `${title} ${summary}`).join(' '));
  const times = earlier.map(articleTime);
  return (article) => {
    if (formatOf(article) !== 'report' || articleTime(article) < Math.min(...times)) return false;
    const headline = [...termsIn(article.title)];
    const added = headline.filter((term) => !known.has(term)).length;
    const isSoonAfter = articleTime(article) - Math.max(...times) < RETELLING_MS;
    return added >= Math.max(MIN_NEW_TERMS, headline.length * (isSoonAfter ? MIN_NEW_SHARE_SOON_AFTER : MIN_NEW_SHARE));
  };
}

/**
 * Whether an item that its feed has changed says something new. A mended typo or a changed figure or date does not.
 * In a notice, such as a status page's incident, one new word does: "Resolved".
 */
export function isRevision(before: Article, after: Article): boolean {
  if (before.title === after.title && before.summary === after.summary) return false;
  const wordsIn = ({ title, summary }: Article) =>
    new Set(words(`${title} ${summary.replace(DATE_WORDS, '')}`).filter((word) => /^\p{L}{3}/u.test(word)));
  const [old, current] = [wordsIn(before), wordsIn(after)];
  const stems = new Set([...old].map((word) => stem(word)));
  const dropped = [...old].filter((word) => !current.has(word));
  const added = [...current].filter((word) => !stems.has(stem(word)) && !closest(word, dropped)).length;
  if (isNotice(after)) return added > 0;
  return formatOf(after) === 'report' && added >= Math.max(MIN_NEW_TERMS, current.size * MIN_REWRITTEN_SHARE);
}
