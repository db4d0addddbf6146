import { createYielder } from '../../infra/async/yielder.ts';
import type { Article } from '../article.ts';
import type { Story } from '../types.ts';
import { formatOf } from './format.ts';
import { fitLeads } from './lead.ts';
import type { Narrowing } from './narrow.ts';
import { add } from './profile.ts';
import { buildCluster, byRank, type Cluster, type Report, toStory } from './story.ts';

/** A story as one category or search sees it. */
export interface Candidate {
  cluster: Cluster;
  /** The part of it that counts here, and that may lead. */
  own: Cluster;
}

export interface Selection {
  limit: number;
  /** The story needs such an article, and is led by one. */
  matches?(article: Article): boolean;
  narrow?: Narrowing;
  accept?(story: Story): boolean;
  /** The age that costs a story as much as half of its coverage. */
  halfLifeMs?: number;
}

/** The largest fraction of a list that one outlet leads while there is a choice. */
const MAX_OUTLET_SHARE = 0.4;

/** Keeps the order, and lets the articles that match lead. A search result need not hold the topic's words at all. */
export function leadingWith(ranked: Cluster[], matches: (article: Article) => boolean): Candidate[] {
  return ranked.map((cluster) => {
    const reports = cluster.reports.filter(({ article }) => matches(article));
    return { cluster, own: reports.length > 0 ? buildCluster(reports) : cluster };
  });
}

/** The stories with an article in a category, ranked by those articles alone. */
export async function rankWithin(clusters: Cluster[], isOwn: (article: Article) => boolean): Promise<Candidate[]> {
  const yieldIfDue = createYielder();
  const candidates: Candidate[] = [];
  for (const [i, cluster] of clusters.entries()) {
    if (i % 32 === 31) await yieldIfDue();
    const reports = cluster.reports.filter(({ article }) => isOwn(article));
    if (reports.length > 0)
      candidates.push({ cluster, own: reports.length === cluster.reports.length ? cluster : buildCluster(reports) });
  }
  return candidates.sort((a, b) => byRank(a.own, b.own));
}

const ledBy = (cluster: Cluster, lead: Report): Cluster => ({
  ...cluster,
  reports: [lead, ...cluster.reports.filter((report) => report !== lead)],
});

/** Narrows each story that matches, and ranks them again, since less of a story may count now. */
async function narrowAll(ranked: Candidate[], { matches, narrow, halfLifeMs }: Selection): Promise<Candidate[]> {
  if (!narrow && !halfLifeMs) return ranked;
  const yieldIfDue = createYielder();
  const left: Candidate[] = [];
  for (const [i, candidate] of ranked.entries()) {
    if (i % 32 === 31) await yieldIfDue();
    if (matches && !candidate.own.reports.some(({ article }) => matches(article))) continue;
    const narrowed = narrow ? narrow(candidate) : candidate;
    if (narrowed) left.push(narrowed);
  }
  return left.sort((a, b) => byRank(a.own, b.own, halfLifeMs));
}

/**
 * The top stories, each with its lead first. Once an outlet has its share of the leads, another one leads if it can.
 * Only a story that no other outlet covers ever gives way, so that one busy feed cannot fill the list.
 */
export async function selectTop(ranked: Candidate[], selection: Selection): Promise<Cluster[]> {
  const { limit, matches, accept } = selection;
  const yieldIfDue = createYielder();
  const share = Math.ceil(limit * MAX_OUTLET_SHARE);
  const [chosen, spare, junk]: [Cluster[], Cluster[], Cluster[]] = [[], [], []];
  const [led, ledAlone] = [new Map<string, number>(), new Map<string, number>()];
  const hasRoom = (counts: Map<string, number>, { outlet }: Report) => (counts.get(outlet.owner) ?? 0) < share;

  for (const [i, { cluster, own }] of (await narrowAll(ranked, selection)).entries()) {
    if (chosen.length === limit) break;
    if (i % 32 === 31) await yieldIfDue();
    const leads = fitLeads(matches ? own.reports.filter(({ article }) => matches(article)) : own.reports, own.reports);
    const lead = leads.find((report) => hasRoom(led, report)) ?? leads[0];
    if (!lead) continue;
    const story = ledBy(cluster, lead);
    if (accept && !accept(toStory(story))) continue;
    const isAlone = own.independentReports.length === 1;
    if (formatOf(lead.article) === 'junk') junk.push(story);
    else if (isAlone && !hasRoom(ledAlone, lead)) spare.push(story);
    else {
      chosen.push(story);
      add(led, lead.outlet.owner);
      if (isAlone) add(ledAlone, lead.outlet.owner);
    }
  }
  return [...chosen, ...spare, ...junk].slice(0, limit);
}
