import type { Article } from '../article.ts';

/** English headline patterns. Weights: logistic regression on half of Webis Clickbait 2017 (`clickbait` benchmark). */
const CLICKBAIT_CUES: [weight: number, pattern: RegExp][] = [
  [1.0, /\b(you|your|yours|yourself|youre|youll|youve)\b/],
  [0.1, /^\W*(this|these)\b/],
  [1.5, /\b(this|these)\b(?! (year|week|weekend|month|morning|season|summer|winter|spring|fall))/],
  [1.5, /\bhere ?(s|is|are)\b/],
  [
    1.6,
    /^\W*(the |top |these |here are |the top )?(\d\d?|three|four|five|six|seven|eight|nine|ten) (?!(years?|percent|million|billion|([\w-]+,? ){0,3}(die[sd]?|dead|killed|injured|hurt|wounded|missing|drown(ed)?|shot|stabbed|trapped|rescued|freed|evacuated|hospitali[sz]ed|arrested|detained|charged|jailed|sentenced|convicted))\b)/,
  ],
  [
    0.7,
    /\b(\d+|three|four|five|six|seven|ten) (\w+ ){0,3}(things|ways|reasons|tips|tricks|signs|facts|photos|pictures|times|secrets|hacks|lessons|mistakes|questions|habits|books|places|moments|tweets|foods|products|steps|charts)\b/,
  ],
  [1.4, /^\W*(how|why)\b/],
  [0.8, /^\W*(what|which|who|when|where)\b/],
  [0.5, /\b(how|why|what)\b/],
  [0.7, /\?/],
  [0.9, /!|\.\.\.$|…$/],
  [1.0, /\bthe (\d+ )?(best|worst|most|one|only|real|secret|truth|perfect|ultimate|\w{3,}iest)\b/],
  [0.4, /\b(things?|something|everything|anything|everyone|someone|people|guys?)\b/],
  [
    0.3,
    /\b(amazing|hilarious\w*|adorable|incredibl\w+|stunning|shocking|surprising\w*|weird\w*|genius|insane\w*|awesome|epic|cute\w*|gorgeous|beautiful|perfect\w*|simple|easy|brilliant|crazy|heartbreaking|unbelievable|favou?rite|secrets?|tricks?|hacks?)\b/,
  ],
  [0.2, /\b(actually|really|totally|literally|definitely|probably|seriously|absolutely|exactly|ever|so)\b/],
  [
    0.3,
    /\b(need to know|to know|wont believe|will make|looks? like|what happen\w+|find out|guess|quiz|turns out|the reason|blow your mind|dont want)\b/,
  ],
  [0.3, /\b(we|our|i|me|my)\b/],
  [
    0.2,
    /\b(life|love|sex|happy|dogs?|cats?|eat\w*|diet|weight|sleep|dating|relationships?|successful|money|internet)\b/,
  ],
  [
    -1.0,
    /\b(says?|said|reports?|announce\w*|confirm\w*|warns?|accus\w+|den(y|ies)|urges?|calls?|vows?|claims?|tells?)\b/,
  ],
  [
    -0.8,
    /\b(police|court|judge|minister|president|senate|government|officials?|killed|kills|dies|dead|arrested|charged|attack|election|wins?|beats?|deal|ban|bill)\b/,
  ],
  [-0.5, /\b(after|over|amid|against|as|in|on|at)\b/],
  [-0.6, /[$€£%]|\b(million|billion|percent)\b/],
  [-0.3, /^[^:]{1,30}: /],
];
/** The weight for a headline with no capitalised word after the first. */
const NO_NAME_WEIGHT = 1.2;
const CLICKBAIT_THRESHOLD = 2.05;

/** Phrases that mark a headline as clickbait regardless of its score. */
const CLICKBAIT_PHRASES =
  /wont believe|blow your mind|(one|this) weird trick|what happen\w+ next|will shock you|doctors hate|dont want you to/;

export function isClickbait(headline: string): boolean {
  const text = headline.toLowerCase().replace(/['’]/g, '');
  const hasNoName = !/\s\W*[A-Z]/.test(headline);
  const score = CLICKBAIT_CUES.reduce(
    (sum, [weight, pattern]) => sum + (pattern.test(text) ? weight : 0),
    hasNoName ? NO_NAME_WEIGHT : 0,
  );
  return score > CLICKBAIT_THRESHOLD || CLICKBAIT_PHRASES.test(text);
}

/** A label at either end of a headline, as in "Opinion: …", "[Sponsored] …" or "… | Editorial". */
const labelled = (labels: string) =>
  new RegExp(`^\\W*(${labels})\\s*([:|\\])]|[–—-]\\s)|([|[(]|\\s[–—-])\\s*(${labels})\\W*$`, 'i');

const OPINION_LABEL = labelled('opinion|op-ed|editorial|comment|commentary|column|letters?|kommentar|meinung');
const OPINION_PATH = /\/(opinions?|op-?eds?|editorials?|commentisfree|commentary|columns?|columnists?|meinung)\//i;
const SPONSORED_LABEL = labelled(
  'sponsored( content| post| by [^:|]+)?|advertorial|advertisement|paid (post|content)|partner content|promoted|ad|anzeige',
);
const SPONSORED_PATH =
  /[/.](sponsored(-content)?|advertorials?|paid-?(post|content)|partner-?content|brand-?studio)[/.]/i;

const isOpinion = ({ title, url }: Article) => OPINION_LABEL.test(title) || OPINION_PATH.test(url);
export const isSponsored = ({ title, url }: Article) => SPONSORED_LABEL.test(title) || SPONSORED_PATH.test(url);

export const isReporting = (article: Article) => !isOpinion(article) && !isSponsored(article);

const SIGNALS = [
  {
    flag: 'clickbait',
    reason: 'The headline is worded like clickbait',
    test: ({ title }: Article) => isClickbait(title),
  },
  { flag: 'opinion', reason: 'It is marked as opinion', test: isOpinion },
  { flag: 'sponsored', reason: 'It is marked as paid content', test: isSponsored },
];

export const detectSignals = (article: Article) => SIGNALS.filter(({ test }) => test(article));
