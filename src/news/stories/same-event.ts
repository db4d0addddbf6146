import type { Article } from '../article.ts';
import { type ArticleTerms, mentions } from './article-terms.ts';
import type { Profile } from './profile.ts';

/** Headlines that differ in only numbers and up to this many names each follow one template. */
const MAX_TEMPLATE_NAMES = 3;
/** Summaries confirm a link with this many terms in common beyond those that the titles share. */
const CONFIRMING_TERMS = 2;
/** Articles with summaries that share this many separate phrases have more in common than a subject. */
const CONFIRMING_PHRASES = 3;
/** A shared run of this many capitalised terms is more than a name, and may be an event in Title Case. */
const LONGER_THAN_A_NAME = 3;

/** The addresses of a status page's incidents, of a repository's releases and of preprints. */
const NOTICE =
  /^https?:\/\/(status\.[^/]+\/|[^/]+\/incidents\/|[^/]+\/.+\/(releases\/tag|-\/releases|-\/tags)\/|(www\.)?arxiv\.org\/abs\/)/;
const VERSION = /^(release |version )?v?\d+(\.\d+)+\S*$/i;

/** Whether an item is itself the event, as a release or an incident is. Two such are never one, however alike. */
export const isNotice = ({ url, title }: Pick<Article, 'url' | 'title'>) => NOTICE.test(url) || VERSION.test(title);

/** Whether each headline has a name that the other article lacks, and the rest does not show them to be one event. */
function differByName(x: Profile, y: Profile, isUnconfirmed: boolean): boolean {
  const differs = (one: Profile, other: Profile) => {
    const added = [...one.terms.title].filter((term) => !/^\d/.test(term) && !mentions(other.terms, term));
    const names = added.filter((term) => one.names.includes(term)).length;
    return names > 0 && (isUnconfirmed || (names === added.length && names <= MAX_TEMPLATE_NAMES));
  };
  return differs(x, y) && differs(y, x);
}

/** Counts the terms in common, taking a run that both have, such as "heat pump" or "Donald Trump", as one. */
function countPhrases(a: ArticleTerms, b: ArticleTerms, shared: string[]): number {
  const follows = (term: string, previous: string) =>
    b.sequences.some((terms) => terms.some((other, i) => other === term && terms[i - 1] === previous));
  const continuesRun = (term: string) =>
    a.sequences.some((terms) => terms.some((own, i) => i > 0 && own === term && follows(term, terms[i - 1] as string)));
  return shared.filter((term) => !continuesRun(term)).length;
}

/** Whether two similar articles may report one event, rather than share a subject or a form of words. */
export function mayShareEvent(x: Profile, y: Profile): boolean {
  const [a, b] = [x.terms, y.terms];
  const common = [...a.title].filter((term) => b.title.has(term));
  const [shorter, longer] = [Math.min(a.title.size, b.title.size), Math.max(a.title.size, b.title.size)];
  if (common.length === longer) return true;

  const shared = [...x.vector.keys()].filter((term) => y.vector.has(term));
  if (shared.length < 2) return false;
  const haveSummaries = a.summary.size > 0 && b.summary.size > 0;
  if (differByName(x, y, haveSummaries && shared.length - common.length < CONFIRMING_TERMS)) return false;
  // With no summary to go by, a name that few other articles have is the best sign of one event.
  if (!haveSummaries && x.rareNames.some((name) => y.rareNames.includes(name))) return true;
  if (common.length > longer / 2) return true;
  // Summaries alone link nothing, since feeds repeat their boilerplate there.
  if (!shared.some((term) => a.title.has(term) || b.title.has(term))) return false;

  const phrases = countPhrases(a, b, shared);
  if (haveSummaries) return phrases >= CONFIRMING_PHRASES || (phrases > 1 && common.length >= shorter / 2);
  const isName = (term: string) => a.capitals.has(term) && b.capitals.has(term);
  return phrases > 1 || common.length >= LONGER_THAN_A_NAME || !common.every(isName);
}
