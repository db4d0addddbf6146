import type { Article } from '../article.ts';
import { isClickbait, isReporting, isSponsored } from '../credibility/signals.ts';

/**
 * What kind of piece an article is. A `feature` covers an event without plainly reporting it: a live blog, video,
 * analysis, explainer, round-up, teaser or personal account. `junk` is no news at all.
 */
export type Format = 'report' | 'feature' | 'opinion' | 'junk';

const PRICE = String.raw`[$£€]\d[\d,.]*(?![\d,.]*\s?(?:[kmb]n?|tn|million|billion|trillion)\b)`;
const DISCOUNT = String.raw`(?:${PRICE}|\d+ ?(?:%|percent))`;
const anyOf = (...patterns: RegExp[]) => new RegExp(patterns.map(({ source }) => source).join('|'), 'i');

/** Shoppers' wording. A "deal", a "sale" or a percentage alone is ordinary business news. */
const OFFER = anyOf(
  /\b(promo|discount|coupon|voucher) codes?\b(?=\s*([:|(]|$|(and|for|in) ))|\bcoupons? (and|&) (deals|promo)/,
  new RegExp(
    String.raw`(?<!\b(?:wipes?|wiped|knocks?|knocked|shaves?|shaved|cuts?|shares|stocks?|index)\b.{0,16})${DISCOUNT} off\b(?! (?:its|their|the|a) (?:\w+ )?(?:peak|high|low|record|value|target))`,
  ),
  new RegExp(String.raw`(?:^|[:!—–-] |\byou can (?:still )?)save (?:up to |over )?${DISCOUNT}`),
  new RegExp(String.raw`\b(?:get|grab|score|snag|pick up)\b.{0,80} for (?:just|only) ${PRICE}`),
  new RegExp(String.raw`\b(?:(?:drops?|down) to (?:just|only)|on sale for) ${PRICE}|${PRICE} right now`),
  /\b(to|at) (a|an|its|their) (new )?(record[ -]low|all-time[ -]low|lowest(-ever)?|best-ever) price\b/,
  /\b(best|top|\d+ [\w-]+|black friday|cyber monday|prime day) deals\b(?! (with|between|signed))/,
  /\b(deals? of the (day|week)|deal alert|exclusive discounts)\b/,
);
const PUZZLE = anyOf(
  /\b(hints?|clues)(,| and| &) answers?\b/,
  /\b(wordle|quordle|crossword|sudoku|spelling bee|nyt (connections|strands|pips))\b.{0,30}\b(hints?|answers?|clues|solutions?)\b/,
);
const VIEWING_GUIDE = anyOf(
  /\b(how|where) to (watch|stream)\b(?! (out|for|your)\b)/,
  /(^|: )(watch|stream) .{1,60} vs?\.? .{1,60} live\b/,
);
const BUYING_GUIDE =
  /^(the )?(\d+ )?best\b(?! (buy|of|picture|actor|actress)\b).{0,70}(\b(of|for|in) |\((\w+ )?)20\d\d\b/i;
const JUNK_HEADLINE = anyOf(OFFER, PUZZLE, VIEWING_GUIDE, BUYING_GUIDE);
/** Not `/deals/`, under which business sites report mergers. */
const JUNK_PATH = /\/(coupons?|vouchers?|seasonal-sales|how-to-watch)\/|-(promo|discount|coupon)-codes?\/?$/i;

const FEATURE_HEADLINE = anyOf(
  /^\W*(watch|listen|video|podcast|analysis|explainer|explained|review|interview|fact[ -]check|q&a|photos|in (pictures|photos|charts|maps)|timeline|the papers)( live)?\s*([:|\]]|[–—-]\s)/,
  /\blive( updates?| blog)?\s*(:|$)|\blive (updates|blog)\b|\bas it happened\b|\b(briefing|newsletter|round-?up|recap):/,
  /\s[|–—-] (video|podcast|analysis|in pictures)$|\bexplained$|\bfront pages\b|\bweek in review\b/,
  /^\W*(how|why|what|who (is|are|was)|when|where|inside)\s|\bwhat (to|we|you need to) know\b|\?\W*$/,
  /^best (?!buy)|\bthe \d+ (most|\w+est)\b|^all the\b|\b(the (absolute )?best|best of|everything announced|hands-on)\b|^(I|we)(['’]ve)? (saw|tried|tested|wore|got|used)\b/,
);
/** Headlines that withhold their subject, pick favourites or speak for their writer, where a report would state a fact. */
const SOFT_HEADLINE = anyOf(
  /^(this|these) (?!(year|month|week|weekend|morning|season)\b)/,
  /^the (coolest|weirdest|wildest|strangest|smartest|(biggest|most \w+) (\w+ ){0,3}(announcements|moments|trends|takeaways))\b/,
  /^(I(['’](m|ve|d|ll))?|my) (?!.*\b(says?|said|tells?|told)\b|.*: )/,
  /^[^'‘"“:]+\? \w/,
);
/** A review of the press, whose headline only quotes the papers' own. */
const QUOTES_ONLY = /^['‘"“].+['’"”] and ['‘"“].+['’"”]$/;
const FEATURE_PATH = /\/(live|liveblog|live-news|videos?|av|audio|podcasts?|gallery|analysis|newsletters?)\//i;

function classify(article: Article): Format {
  const { title, url } = article;
  if (JUNK_HEADLINE.test(title) || JUNK_PATH.test(url) || isSponsored(article)) return 'junk';
  if (!isReporting(article)) return 'opinion';
  const isFeature = [FEATURE_HEADLINE, SOFT_HEADLINE, QUOTES_ONLY].some((pattern) => pattern.test(title));
  return isFeature || isClickbait(title) || FEATURE_PATH.test(url) ? 'feature' : 'report';
}

const formats = new WeakMap<Article, Format>();

/** Judged by the headline, in English, and by the address. */
export function formatOf(article: Article): Format {
  const format = formats.get(article) ?? classify(article);
  formats.set(article, format);
  return format;
}

/** Whether an article counts as coverage of its event. */
export const isCoverage = (article: Article) => ['report', 'feature'].includes(formatOf(article));
