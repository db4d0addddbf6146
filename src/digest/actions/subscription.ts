import { isDeepStrictEqual } from 'node:util';
import { listStories, type Reply } from '../../chat/types.ts';
import { UsageError } from '../../errors.ts';
import type { Clock } from '../../infra/clock.ts';
import { fingerprint } from '../../infra/fingerprint.ts';
import type { Store } from '../../infra/storage/store/store.ts';
import type { News } from '../../news/types.ts';
import { parseWebUrl } from '../../text/text.ts';
import type { Subject } from '../alerts.ts';
import type { Composer } from '../compose.ts';
import { deliveryTable } from '../deliveries.ts';
import { describeAlerts, describeMutes, describeSubscription, explainJoined } from '../describe.ts';
import type { History } from '../history.ts';
import type { Mutes } from '../mutes.ts';
import { DEFAULT_SIZE, MAX_TOPICS, parsePlan, parseTopics, takeMuted } from '../parse/request.ts';
import { EVERY_DAY } from '../parse/when.ts';
import { localDate, nextSlot } from '../schedule.ts';
import { type Plan, recordKey, type Subscription, type Subscriptions } from '../subscriptions.ts';
import { withMuted } from './channel.ts';
import { createFeedOpener, type FeedDeps, isMeant, takeUrls } from './feeds.ts';
import {
  type Action,
  type ActionRequest,
  findRequested,
  NO_DIGEST,
  plainReply,
  requireEditable,
  requirePostable,
} from './request.ts';

export interface ActionDeps extends FeedDeps {
  subscriptions: Subscriptions;
  history: History;
  mutes: Mutes;
  compose: Composer;
  news: Pick<News, 'categories' | 'parseCategory' | 'probe'>;
  store: Store;
  clock: Clock;
}

const MAX_DIGESTS_PER_CHANNEL = 20;
const SCHEDULE_FIELDS = ['hour', 'minute', 'zone', 'days'] as const;

/** The actions that show or change a channel's digests. */
export function subscriptionActions(deps: ActionDeps): Record<string, Action> {
  const { subscriptions, history, mutes, alerts, compose, news, store, clock } = deps;
  const deliveries = deliveryTable(store);
  const openFeeds = createFeedOpener(deps);

  const describe = async (one: Subscription) =>
    describeSubscription(one, await deliveries.get(recordKey(one)), clock.now());
  const show = async (one: Subscription, notes: string[] = [], postingProblem?: string): Promise<Reply> =>
    plainReply([await describe(one), ...notes], postingProblem);

  /** Reads the words of `add` or `edit`, and mutes what they say to. Nothing changes unless all of them are understood. */
  async function readPlan(request: ActionRequest, text: string, zone?: string, current?: Subscription) {
    const [planned, mutedText] = takeMuted(text);
    const [rest, urls] = takeUrls(planned);
    const plan: Plan = parsePlan(rest, news, zone, current, urls.length > 0);
    // "Without science" takes that section out of a digest that has it, and is no reason to mute the word.
    const dropped = news.parseCategory(mutedText.trim());
    const isSection = plan.categories.some((category) => category === dropped);
    if (isSection) plan.categories = plan.categories.filter((category) => category !== dropped);
    if (plan.categories.length + plan.topics.length + urls.length === 0 && !current?.feeds?.length)
      throw new UsageError('That leaves the digest empty. Name another category, or use /digest remove.');
    const muted = mutedText && !isSection ? withMuted(await mutes.list(request.message), mutedText) : undefined;
    const added = await openFeeds(urls, request);
    if (muted) await mutes.set(request.message, muted);
    const feeds = [...(current?.feeds ?? []).filter(({ url }) => !urls.includes(url)), ...added];
    return { plan: { ...plan, ...(feeds.length > 0 && { feeds }) }, notes: muted ? [describeMutes(muted)] : [] };
  }

  /** Reads "TOPIC or ADDRESS, … [#number]". */
  function readFollowed(request: ActionRequest) {
    const [, first, text = '', number = first ?? ''] =
      /^(?:#(\d+)\s+)?(.*?)(?:\s+(?:number\s*|#)(\d+))?$/is.exec(request.text) ?? [];
    const subscription = requireEditable(findRequested(request, number));
    const [rest, urls] = takeUrls(text);
    const topics = parseTopics(rest);
    if (topics.length + urls.length === 0)
      throw new UsageError('Which topic or feed? For example: /digest follow EU AI Act');
    return { subscription, topics, urls };
  }

  function changeFollowed(subscription: Subscription, { topics, feeds = [] }: Pick<Subscription, 'topics' | 'feeds'>) {
    if (topics.length > MAX_TOPICS) throw new UsageError(`A digest can follow ${MAX_TOPICS} topics at most.`);
    const isEmpty = topics.length + feeds.length + subscription.categories.length === 0;
    return subscriptions.update(subscription, {
      topics,
      feeds,
      categories: isEmpty ? ['general'] : subscription.categories,
    });
  }

  /** Today's digest, or a sample. If it `counts`, later digests do not repeat its stories. */
  async function composeNow(request: ActionRequest, counts: boolean): Promise<Reply> {
    const { message, adapter, all, text } = request;
    const sample = {
      id: '',
      number: 1,
      place: message,
      hour: 0,
      minute: 0,
      zone: 'UTC',
      days: EVERY_DAY,
      since: 0,
      categories: ['general'],
      topics: [],
      size: DEFAULT_SIZE,
    };
    const subscription = all.length === 0 ? sample : findRequested(request, text);
    const date = localDate(subscription.zone, clock.now());
    const { reply } = await compose(subscription, date, adapter);
    if (counts && subscription !== sample) await history.record(recordKey(subscription), date, listStories(reply));
    return reply;
  }

  return {
    async list({ all, message }) {
      const [muted, alerted] = await Promise.all([mutes.list(message), alerts.list(message)]);
      return plainReply([
        ...(all.length > 0 ? await Promise.all(all.map(describe)) : [NO_DIGEST]),
        ...(alerted.length > 0 ? [describeAlerts(alerted)] : []),
        ...(muted.length > 0 ? [describeMutes(muted)] : []),
      ]);
    },

    now: (request) => composeNow(request, true),
    preview: (request) => composeNow(request, false),

    async add(request) {
      const { text, message, adapter, all } = request;
      const { platform, workspace, channel, user } = message;
      const name = await requirePostable(request);
      if (all.length >= MAX_DIGESTS_PER_CHANNEL)
        throw new UsageError(`A channel can have ${MAX_DIGESTS_PER_CHANNEL} digests at most. Remove one first.`);
      const { plan, notes } = await readPlan(request, text, await adapter.zoneOf?.(user));
      const isSame = (other: Subscription) =>
        Object.entries(plan).every(([field, value]) => isDeepStrictEqual(other[field as keyof Plan], value));
      const draft = { ...plan, place: { platform, workspace, channel }, since: clock.now() };
      const subscription =
        all.find(isSame) ?? (await subscriptions.add(draft, fingerprint(`${channel}/${message.id}`)));
      if (message.thread && !message.direct)
        notes.push(`It will be posted in ${name ? `#${name}` : 'the channel'}, not in this thread.`);
      return show(subscription, notes, await adapter.postingProblem?.(message));
    },

    async edit(request) {
      // A number alone is the digest's, unless it is the hour of "9 am".
      const [, number = '', text = ''] =
        /^(?:(?:number\s*|#)?(\d+)(?:\s+(?![ap]\.?m\b)|$))?(.*)$/is.exec(request.text) ?? [];
      const subscription = requireEditable(findRequested(request, number));
      if (!text)
        throw new UsageError(`What should change? For example: /digest edit ${subscription.number} 09:30 size 3`);
      const { plan, notes } = await readPlan(request, text, undefined, subscription);
      const next = nextSlot(plan, clock.now());
      const isSameSchedule = SCHEDULE_FIELDS.every((field) => String(plan[field]) === String(subscription[field]));
      // A date that has had its digest gets no second one at the new time.
      const last = await deliveries.get(recordKey(subscription));
      const since = last && next.date <= last.slot.date ? next.at : clock.now();
      const changed = await subscriptions.update(subscription, isSameSchedule ? plan : { ...plan, since });
      return show(changed, notes);
    },

    async follow(request) {
      const { subscription, topics, urls } = readFollowed(request);
      const others = subscription.topics.filter((name) => !topics.some((typed) => isMeant({ name }, typed)));
      const feeds = [
        ...(subscription.feeds ?? []).filter(({ url }) => !urls.includes(url)),
        ...(await openFeeds(urls, request)),
      ];
      return show(await changeFollowed(subscription, { topics: [...others, ...topics], feeds }), explainJoined(topics));
    },

    async unfollow(request) {
      const { subscription, topics: named, urls } = readFollowed(request);
      const stays = (subject: Subject) => ![request.text, ...named, ...urls].some((typed) => isMeant(subject, typed));
      const { topics, feeds = [] } = subscription;
      // A topic may be an address, since that is how format 1 stored "/digest follow https://…".
      const left = {
        topics: topics.filter((name) => stays({ name, url: parseWebUrl(name) })),
        feeds: feeds.filter(stays),
      };
      if (left.topics.length + left.feeds.length === topics.length + feeds.length)
        throw new UsageError(
          `That digest follows ${[...topics, ...feeds.map(({ name }) => name)].join(', ') || 'no topic'}.`,
        );
      return show(await changeFollowed(subscription, left));
    },

    async pause(request) {
      const notes =
        (await alerts.list(request.message)).length > 0 ? ['Alerts go on. /digest unalert all ends them.'] : [];
      if (request.all.length === 0 && notes.length > 0)
        return plainReply(['This channel has no digest to pause.', ...notes]);
      const paused = await subscriptions.update(findRequested(request, request.text), {
        paused: 'somebody asked for it.',
      });
      return show(paused, notes);
    },

    async resume(request) {
      const subscription = findRequested(request, request.text);
      const resumed = subscription.paused
        ? await subscriptions.update(subscription, { paused: undefined, since: clock.now() })
        : subscription;
      return show(resumed, [], await request.adapter.postingProblem?.(request.message));
    },

    async remove(request) {
      const subscription = requireEditable(findRequested(request, request.text));
      await subscriptions.remove(subscription);
      return { markdown: `Digest ${subscription.number} is removed.` };
    },
  };
}
