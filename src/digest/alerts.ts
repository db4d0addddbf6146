import type { Access } from '../access/access.ts';
import type { LookUpAccess } from '../chat/look-up-access.ts';
import type { Presenter } from '../chat/present.ts';
import { type Adapter, DeliveryError, listStories, type Place, type Post, type Section } from '../chat/types.ts';
import { type Clock, DAY, HOUR } from '../infra/clock.ts';
import { fingerprint } from '../infra/fingerprint.ts';
import type { Log } from '../infra/log.ts';
import { joinKey, type Store } from '../infra/storage/store/store.ts';
import type { Memory } from '../memory/memory.ts';
import { latestTime } from '../news/article.ts';
import type { News, StoryQuery } from '../news/types.ts';
import { count } from '../text/text.ts';
import { fold } from '../text/words.ts';
import { ASK_BY_NUMBER, feedFor } from './compose.ts';
import { backOff, publish, type Sending } from './deliveries.ts';
import { fingerprintStories, isUpdate, shownAmong } from './history.ts';
import type { Mutes } from './mutes.ts';
import { channelKey } from './subscriptions.ts';

/** A topic, or with `url` a feed, whose news a channel gets at once. */
export interface Subject {
  name: string;
  url?: string;
}

export interface Alert extends Subject {
  place: Place;
  since: number;
  /** The fingerprints of what was there when it was set, which is not news. */
  baseline: string[];
  /** A source could not be read when it was set, so the baseline is incomplete and dates must tell what is old. */
  isBaselinePartial?: boolean;
  /** Why it is paused. */
  paused?: string;
}

/** The state that a channel's alerts share. Each transition is a single write, so a crash cannot leave it half updated. */
interface AlertDelivery extends Sending {
  /** The recent posts, for the hourly cap and so that no story is posted twice. */
  sent: { at: number; shown: string[] }[];
}

interface AlertDeps {
  news: Pick<News, 'stories'>;
  mutes: Mutes;
  present: Presenter;
  lookUpAccess: LookUpAccess;
  memory: Memory;
  store: Store;
  clock: Clock;
  log: Log;
}

export const MAX_POSTS_PER_HOUR = 4;
const MAX_STORIES_PER_POST = 10;
/** Older articles raise no alert, so a post need be remembered only a little longer than this. */
const MAX_AGE_MS = 2 * DAY;
const REMEMBERED_MS = 7 * DAY;
const ALL = Number.POSITIVE_INFINITY;

const alertKey = ({ place, name, url }: Alert) => channelKey(place) + fingerprint(url ?? fold(name));

/** Stores alerts, and posts their news. Only one process may call `deliver` at a time. */
export function createAlerts({ news, mutes, present, lookUpAccess, memory, store, clock, log }: AlertDeps) {
  const alerts = store.table<Alert>('alert');
  const deliveries = store.table<AlertDelivery>('alert-delivery');
  const list = async (prefix: string) =>
    (await alerts.entries(prefix)).map(([, one]) => one).sort((a, b) => a.since - b.since);

  // A topic is looked for in the feeds alone, since a search every minute would use up any provider's quota.
  const queryFor = ({ name, url }: Subject, access: Access): StoryQuery =>
    url
      ? { feed: feedFor({ url }, access), limit: ALL }
      : { topic: name, storedOnly: true, skipsJunk: true, limit: ALL };

  async function findNews(active: Alert[], access: Access, { sent }: AlertDelivery): Promise<Section[]> {
    const shown = sent.flatMap((post) => post.shown);
    const wasPosted = shownAmong(new Set(shown));
    const taken = new Set<string>();
    const sections: Section[] = [];
    for (const alert of active) {
      const isKnown = shownAmong(new Set([...alert.baseline, ...shown]));
      const oldest = Math.max(clock.now() - MAX_AGE_MS, alert.isBaselinePartial ? alert.since : 0);
      const { stories } = await news.stories({
        ...queryFor(alert, access),
        muted: await mutes.list(alert.place),
        wasShown: (article) => (latestTime(article) < oldest ? 'as it is' : isKnown(article)),
        accept: ({ articles }) => !articles.some(({ url }) => taken.has(url)),
      });
      for (const { url } of stories.flatMap(({ articles }) => articles)) taken.add(url);
      const marked = stories.map((story) => ({ ...story, isUpdate: isUpdate(story, wasPosted) }));
      if (marked.length > 0) sections.push({ title: alert.name, stories: marked });
    }
    return sections;
  }

  async function compose(
    place: Place,
    active: Alert[],
    adapter: Adapter,
    state: AlertDelivery,
  ): Promise<Post | undefined> {
    const at = clock.now();
    const lastHour = state.sent.filter((post) => at - post.at < HOUR).length;
    if (lastHour >= MAX_POSTS_PER_HOUR) return undefined;
    const access = await lookUpAccess(place, adapter);
    if (access.refusal) throw new DeliveryError(access.refusal.message, access.refusal);
    const found = await findNews(active, access, state);
    if (found.length === 0) return undefined;

    // Every alert gets its share, so that one busy feed cannot hold up the others.
    const share = Math.ceil(MAX_STORIES_PER_POST / found.length);
    const sections = found.map(({ title, stories }) => ({ title, stories: stories.slice(0, share) }));
    const waiting = found.reduce((sum, { stories }) => sum + Math.max(0, stories.length - share), 0);
    const notices = [
      ASK_BY_NUMBER,
      waiting > 0 && `${count(waiting, 'more story', 'more stories')} will follow.`,
      lastHour + 1 === MAX_POSTS_PER_HOUR &&
        `A channel gets ${MAX_POSTS_PER_HOUR} alerts an hour at most, so further news waits for the next one.`,
    ].filter((notice) => notice !== false);
    const reply = await present({ markdown: '# News alert', sections, notices }, place, access);
    return { reply, key: `alert/${channelKey(place)}${at}/${state.sent.length}`, at };
  }

  async function advance(place: Place, active: Alert[], adapter: Adapter): Promise<void> {
    const save = (next: AlertDelivery) => deliveries.set(channelKey(place), next, REMEMBERED_MS);
    const state = (await deliveries.get(channelKey(place))) ?? { sent: [] };
    if ((state.retryAt ?? 0) > clock.now()) return;
    let { post } = state;
    try {
      const already = post && (await adapter.find(place, post));
      post ??= await compose(place, active, adapter, state);
      if (!post) return;
      if (!already) await save({ ...state, post });
      await publish(adapter, memory, place, post, already);
      const sent = state.sent.filter(({ at }) => clock.now() - at < REMEMBERED_MS);
      await save({ sent: [...sent, { at: clock.now(), shown: fingerprintStories(listStories(post.reply)) }] });
      log.info({ channel: place.channel }, 'Alert was posted');
    } catch (error) {
      if (!(error instanceof DeliveryError)) throw error;
      if (!state.tries) log.warn({ err: error, channel: place.channel }, 'Alert not sent');
      if (!error.permanent) return save({ ...state, post, ...backOff(state, error, clock.now()) });
      for (const alert of active) await alerts.set(alertKey(alert), { ...alert, paused: error.message });
      await save({ sent: state.sent });
    }
  }

  return {
    list: (place: Place) => list(channelKey(place)),
    remove: (alert: Alert) => alerts.delete(alertKey(alert)),

    /** Setting an alert again resumes it if it is paused, and otherwise changes nothing. */
    async add(subject: Subject, place: Place, access: Access): Promise<void> {
      const alert = { ...subject, place, since: clock.now(), baseline: [] };
      const existing = await alerts.get(alertKey(alert));
      if (existing && !existing.paused) return;
      const { stories, unreachable } = await news.stories({ ...queryFor(subject, access), skipsJunk: false });
      await alerts.set(alertKey(alert), {
        ...alert,
        baseline: fingerprintStories(stories),
        isBaselinePartial: unreachable.length > 0,
      });
    },

    async deliver(adapter: Adapter): Promise<void> {
      const channels = new Map<string, Alert[]>();
      for (const alert of await list(joinKey(adapter.platform, '')))
        if (!alert.paused) channels.set(alert.place.channel, [...(channels.get(alert.place.channel) ?? []), alert]);
      const runs = [...channels].map(([channel, active]) =>
        advance((active[0] as Alert).place, active, adapter).catch((err) =>
          log.error({ err, channel }, 'Alert failed, and will be retried'),
        ),
      );
      await Promise.all(runs);
    },
  };
}

export type Alerts = ReturnType<typeof createAlerts>;
