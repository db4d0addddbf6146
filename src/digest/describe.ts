import { DateTime } from 'luxon';
import { count } from '../text/text.ts';
import { DAY_GROUPS, DAY_NAMES } from './parse/when.ts';
import { nextSlot } from './schedule.ts';
import type { Delivery } from './scheduler.ts';
import type { Subscription } from './subscriptions.ts';

const OUTCOMES = { sending: 'is being tried', skipped: 'was skipped as too late', failed: 'failed' };

/** Describes a subscription in two lines of plain text: its schedule and contents, then its delivery status. */
export function describeSubscription(subscription: Subscription, last: Delivery | undefined, now: number): string {
  const { number, hour, minute, zone, days, categories, topics, size, paused, declared } = subscription;
  const when = (time: number) => DateTime.fromMillis(time, { zone, locale: 'en' }).toFormat('ccc d LLL, HH:mm');
  const time = [hour, minute].map((part) => String(part).padStart(2, '0')).join(':');
  const dayText =
    Object.keys(DAY_GROUPS).find((name) => DAY_GROUPS[name]?.join() === days.join()) ??
    days.map((day) => DAY_NAMES[day - 1]?.slice(0, 3)).join(' ');
  const contents = [...categories, ...topics.map((topic) => `"${topic}"`)].join(', ');
  const state = [
    paused
      ? `Paused: ${paused}`
      : `Next: ${when(nextSlot(subscription, Math.max(now, subscription.since, last?.slot.at ?? 0)).at)}.`,
    `Last: ${last?.lastSent ? when(last.lastSent) : 'none yet'}.`,
    last && last.outcome !== 'sent' && `The one of ${when(last.slot.at)} ${OUTCOMES[last.outcome]}.`,
    declared && 'Set by the operator.',
  ];
  return `Digest ${number}: ${time} ${zone}, ${dayText} · ${contents} · ${count(size, 'story', 'stories')} each\n${state.filter(Boolean).join(' ')}`;
}
