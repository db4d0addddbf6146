import type { Badge } from '../types.ts';
import { hostAndParents, hostOf, ratingKeys, siteOf } from './domains.ts';
import { KINDS, type Kind, OUTLETS } from './known-outlets.ts';
import { type ListKind, scoreToLevel } from './lists.ts';
import type { StoredList } from './ratings.ts';

export interface Outlet {
  name: string;
  /** The same for outlets that are not independent of each other. */
  owner: string;
  level: Badge['level'];
  /** From 0 to 1, for choosing between outlets. */
  quality: number;
  reasons: string[];
}

interface Verdict {
  kind: ListKind;
  score: number;
  satire?: boolean;
  reason: string;
}

const QUALITY: Record<Badge['level'], number> = {
  reliable: 0.8,
  mixed: 0.55,
  unrated: 0.44,
  caution: 0.2,
  satire: 0.1,
};
const CRED_SCORES: Record<string, number> = { reliable: 0.7, mixed: 0.5, unreliable: 0.35, rumor: 0.35 };
const WIKIPEDIA: Record<string, [score: number, label: string]> = {
  boost: [0.85, 'Generally reliable'],
  downrank: [0.58, 'No consensus'],
  discard: [0.35, 'Generally unreliable'],
};
/** CRED-1 shares inputs with Lin and is harsh on partisan outlets; Wikipedia rates fitness for an encyclopedia. */
const WEIGHTS: Record<ListKind, number> = { lin: 1, wikipedia: 0.6, cred: 0.5, team: 0 };

/** The maximum score for these kinds of outlet, whatever the lists say. */
const MAX_SCORES: Partial<Record<Kind, number>> = { 'press-release': 0.6, 'state-controlled': 0.3 };
const FORUM_HOST = /^(forums?|community|answers|discuss|users|groups)\./;
const BLOG_HOST = /^(blogs|blogger|contributors?)\./;

const DISAGREE = 'The lists disagree';

const listDate = (list: StoredList) => new Date(list.date).toISOString().slice(0, 10);

function toVerdict(list: StoredList, value: string): Verdict {
  const { kind } = list;
  if (kind === 'lin') return { kind, score: Number(value), reason: `Scores ${value} of 1 (Lin et al. 2023)` };
  if (kind === 'cred') {
    const reason = `Listed as ${value} (CRED-1, ${listDate(list)})`;
    return { kind, score: CRED_SCORES[value] ?? 0.1, satire: value === 'satire', reason };
  }
  const [score, label] = WIKIPEDIA[value] ?? [0.5, value];
  return { kind, score, reason: `${label} for an encyclopedia (Wikipedia, ${listDate(list)})` };
}

const findKnownDomain = (host: string) => hostAndParents(host, '').find((name) => OUTLETS.has(name));
const isWarning = (level: Badge['level']) => level === 'caution' || level === 'satire';

/** The entry of the built-in table for a URL's host, or for a domain above it. */
export const knownOutlet = (url: string) => OUTLETS.get(findKnownDomain(hostOf(url)) ?? '');
export const isAggregator = (url: string) => knownOutlet(url)?.kind === 'aggregator';

/** Rates the outlet behind a URL. An outlet that nobody has rated is "unrated", never assumed good. */
export function rateOutlet(url: string, lists: StoredList[]): Outlet {
  const host = hostOf(url);
  const listed = findKnownDomain(host);
  const known = OUTLETS.get(listed ?? '');
  const kind = FORUM_HOST.test(host) ? 'user-generated' : known?.kind;
  const hostsOthers = kind !== undefined && KINDS[kind].level === 'unrated';
  const ownName = (listed?.length ?? 0) >= siteOf(host).length ? known?.name : undefined;
  const outlet = (level: Badge['level'], reasons: string[], quality = QUALITY[level]): Outlet => ({
    name: ownName ?? host,
    owner: ownName ?? siteOf(host),
    level,
    quality,
    reasons,
  });

  const keys = ratingKeys(url);
  const lookUp = (list: StoredList, among: string[]) => among.find((key) => Object.hasOwn(list.entries, key));
  for (const key of new Set([...keys, ...hostAndParents(host, '')])) {
    const list = lists.find((candidate) => candidate.kind === 'team' && lookUp(candidate, [key]));
    if (!list) continue;
    const [level, ...note] = (list.entries[key] ?? '').split(' ') as [Badge['level']];
    // A warning about a shared host applies to its blogs, but a good rating does not.
    if (!keys.includes(key) && !isWarning(level)) continue;
    return outlet(level, [`${note.join(' ') || `Rated ${level}`} (your team's list, ${listDate(list)})`]);
  }

  // An outlet's blogs inherit a bad rating but not a good one, since its editors do not review them.
  if (BLOG_HOST.test(host) && host !== siteOf(host) && !lists.some((list) => lookUp(list, [host]))) {
    const parent = rateOutlet(`https://${host.replace(BLOG_HOST, '')}`, lists);
    return isWarning(parent.level) ? parent : outlet('unrated', ["A blog, which the outlet's rating does not cover"]);
  }

  // The rating of an aggregator or open platform does not apply to those who publish on it.
  const ownKeys = hostsOthers
    ? keys.filter((key) => key.startsWith(host) && key !== listed && !/^[^/]+\/news$/.test(key))
    : keys;
  const verdicts = lists
    .flatMap((list) => {
      const key = list.kind !== 'team' && lookUp(list, ownKeys);
      return key ? toVerdict(list, list.entries[key] ?? '') : [];
    })
    .sort((a, b) => Number(b.satire ?? 0) - Number(a.satire ?? 0) || WEIGHTS[b.kind] - WEIGHTS[a.kind]);
  const builtIn = kind ? [`${KINDS[kind].description} (built-in table, model-labelled)`] : [];
  const reasons = verdicts.map(({ reason }) => reason);
  if (verdicts.length === 0)
    return kind ? outlet(KINDS[kind].level, builtIn) : outlet('unrated', ['No list rates this outlet']);
  if (kind === 'satire') return outlet('satire', [...builtIn, ...reasons]);
  if (verdicts[0]?.satire) return outlet('satire', reasons);

  const sum = (of: (verdict: Verdict) => number) =>
    verdicts.reduce((total, verdict) => total + WEIGHTS[verdict.kind] * of(verdict), 0);
  const scores = verdicts.map(({ score }) => score);
  const [low, high] = [Math.min(...scores), Math.max(...scores)];
  const opposed = scoreToLevel(low) === 'caution' && scoreToLevel(high) === 'reliable';
  // Scores within 0.05 of the same level do not count as a disagreement.
  const agreed = scoreToLevel(low) === scoreToLevel(high) || scoreToLevel(low + 0.05) === scoreToLevel(high);
  const ceiling = (kind && MAX_SCORES[kind]) ?? 1;
  const score = Math.min(Number((sum(({ score }) => score) / sum(() => 1)).toFixed(3)), opposed ? 0.69 : 1);
  if (score > ceiling) return outlet(scoreToLevel(ceiling), [...builtIn, ...reasons], ceiling);
  // The first reason is shown next to the badge, so it must agree with the level.
  const agreeing = verdicts.find((verdict) => scoreToLevel(verdict.score) === scoreToLevel(score))?.reason;
  const ordered = [opposed || !agreeing ? DISAGREE : agreeing, ...reasons, ...(agreed ? [] : [DISAGREE])];
  return outlet(scoreToLevel(score), [...new Set(ordered)], score);
}
