import { fold } from '../../text/words.ts';
import { type Article, normaliseUrl } from '../article.ts';
import { OUTLETS } from '../credibility/known-outlets.ts';
import type { StoryQuery } from '../types.ts';
import { developmentOf } from './development.ts';
import { formatOf } from './format.ts';
import type { Candidate } from './select.ts';
import { buildCluster, type Report } from './story.ts';
import { topicMatcher } from './topic.ts';

/** Fits a story to its readers. It returns the same object if nothing changes, and undefined to leave the story out. */
export type Narrowing = (candidate: Candidate) => Candidate | undefined;

/** Whether an article is from a muted outlet, named by its address ("cnet.com", "github.com/acme") or its name. */
function isFrom({ article, outlet }: Report, muted: string): boolean {
  const address = `.${normaliseUrl(article.publisher ?? article.url).toLowerCase()}/`;
  const at = address.indexOf(`.${muted}/`);
  return (muted.includes('.') && at >= 0 && at < address.indexOf('/')) || fold(outlet.name) === fold(muted);
}

/** "The Verge" means the outlet alone. As a word it would lose its "The", and mute "on the verge of". */
const isOutletTitle = (muted: string) =>
  /^the /i.test(muted) && [...OUTLETS.values()].some(({ name }) => fold(name) === fold(muted));

/** Takes out muted outlets' articles and those with a muted word. A story goes as a whole if half of it has such a word. */
function withoutMuted(muted: string[]): Narrowing {
  const matchers = muted.filter((one) => !isOutletTitle(one)).map(topicMatcher);
  const hasWord = ({ article }: Report) => matchers.some((matches) => matches(article));
  return (candidate) => {
    const { cluster, own } = candidate;
    const allowed = cluster.reports.filter((report) => !muted.some((one) => isFrom(report, one.toLowerCase())));
    const kept = allowed.filter((report) => !hasWord(report));
    if (kept.length === cluster.reports.length) return candidate;
    const keptOwn = own.reports.filter((report) => kept.includes(report));
    if (keptOwn.length === 0 || kept.length * 2 <= allowed.length) return undefined;
    return { cluster: buildCluster(kept), own: buildCluster(keptOwn) };
  };
}

/** A story that the readers have had stays only if it has developed. Its new articles alone then rank and lead it. */
function withoutRepeats(wasShown: NonNullable<StoryQuery['wasShown']>): Narrowing {
  return (candidate) => {
    const earlier = candidate.cluster.reports.map(({ article }) => article).filter((article) => wasShown(article));
    if (earlier.length === 0) return candidate;
    let isDevelopment: ((article: Article) => boolean) | undefined;
    const news = candidate.own.reports.filter(({ article }) => {
      const shown = wasShown(article);
      if (shown) return shown === 'before its revision';
      isDevelopment ??= developmentOf(earlier);
      return isDevelopment(article);
    });
    return news.length > 0 ? { ...candidate, own: buildCluster(news) } : undefined;
  };
}

const withoutJunk: Narrowing = (candidate) =>
  formatOf(candidate.own.reports[0].article) === 'junk' ? undefined : candidate;

/** All that a query leaves out of stories. Undefined if that is nothing. */
export function narrowingFor({ muted = [], wasShown, skipsJunk }: StoryQuery): Narrowing | undefined {
  const steps = [
    ...(muted.length > 0 ? [withoutMuted(muted)] : []),
    ...(wasShown ? [withoutRepeats(wasShown)] : []),
    ...(skipsJunk ? [withoutJunk] : []),
  ];
  if (steps.length === 0) return undefined;
  return (candidate) => steps.reduce<Candidate | undefined>((left, step) => left && step(left), candidate);
}
