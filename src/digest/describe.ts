import { DateTime } from 'luxon';
import { count } from '../text/text.ts';
import { type Alert, MAX_POSTS_PER_HOUR } from './alerts.ts';
import type { Delivery } from './deliveries.ts';
import { DAY_GROUPS, DAY_NAMES } from './parse/when.ts';
import { nextSlot } from './schedule.ts';
import type { NamedFeed, Subscription } from './subscriptions.ts';

const OUTCOMES = {
  sending: 'is being tried',
  quiet: 'had no news',
  skipped: 'was skipped as too late',
  failed: 'failed',
};

/** A feed's query may hold a key, so it is not shown. */
const describeFeed = ({ name, url }: NamedFeed) => `${name} (${url.replace(/^https?:\/\/|\/?([?#].*)?$/g, '')})`;

/** Describes a subscription in two lines of plain text: its schedule and contents, then its delivery status. */
export function describeSubscription(subscription: Subscription, last: Delivery | undefined, now: number): string {
  const { number, hour, minute, zone, days, categories, topics, feeds = [], size, paused, declared } = subscription;
  const when = (time: number) => DateTime.fromMillis(time, { zone, locale: 'en' }).toFormat('ccc d LLL, HH:mm');
  const time = [hour, minute].map((part) => String(part).padStart(2, '0')).join(':');
  const dayText =
    Object.keys(DAY_GROUPS).find((name) => DAY_GROUPS[name]?.join() === days.join()) ??
    days.map((day) => DAY_NAMES[day - 1]?.slice(0, 3)).join(' ');
  const contents = [...categories, ...topics.map((topic) => `"${topic}"`), ...feeds.map(describeFeed)].join(', ');
  const options = [
    subscription.isReliableOnly && ' · reliable only',
    subscription.skipsQuietDays && ' · skips quiet days',
  ];
  const state = [
    paused
      ? `Paused: ${paused}`
      : `Next: ${when(nextSlot(subscription, Math.max(now, subscription.since, last?.slot.at ?? 0)).at)}.`,
    `Last: ${last?.lastSent ? when(last.lastSent) : 'none yet'}.`,
    last && last.outcome !== 'sent' && `The one of ${when(last.slot.at)} ${OUTCOMES[last.outcome]}.`,
    declared && 'Set by the operator.',
  ];
  return `Digest ${number}: ${time} ${zone}, ${dayText} · ${contents} · ${count(size, 'story', 'stories')} each${options.filter(Boolean).join('')}\n${state.filter(Boolean).join(' ')}`;
}

export function describeAlerts(alerts: Alert[]): string {
  if (alerts.length === 0) return 'This channel has no alerts.';
  const names = alerts.map(({ name, url }) => (url ? describeFeed({ name, url }) : `"${name}"`));
  const paused = alerts.find((alert) => alert.paused)?.paused;
  const state = paused
    ? `Paused: ${paused} Set an alert again to resume it.`
    : `New stories are posted as they come, in ${MAX_POSTS_PER_HOUR} posts an hour at most. /digest unalert ends one.`;
  return `Alerts: ${names.join(', ')}\n${state}`;
}

export const describeMutes = (muted: string[]) =>
  muted.length > 0
    ? `Muted in this channel: ${muted.join(', ')}. /digest unmute undoes it.`
    : 'Nothing is muted in this channel.';

/** "Rust and Go" may mean one topic or two, so the reply says how it was read. */
export const explainJoined = (topics: string[]) =>
  topics
    .filter((topic) => / and /i.test(topic))
    .map((topic) => `"${topic}" is one topic, so a story needs both parts. Separate two topics with a comma.`);
