import { DateTime, IANAZone } from 'luxon';
import type { Message, Reply } from '../chat/types.ts';
import type { Clock } from '../infra/clock.ts';
import { UsageError } from '../infra/errors.ts';
import { escapeMarkdown } from '../infra/text.ts';
import type { News } from '../news/types.ts';
import { composeDigest } from './compose.ts';
import { nextSlot } from './schedule.ts';
import type { Subscription, Subscriptions } from './subscriptions.ts';

const EXAMPLE = '/digest add 08:00 Europe/Berlin weekdays technology finance';
const DAYS: Record<string, number[]> = {
  daily: [1, 2, 3, 4, 5, 6, 7],
  weekdays: [1, 2, 3, 4, 5],
  mon: [1],
  tue: [2],
  wed: [3],
  thu: [4],
  fri: [5],
  sat: [6],
  sun: [7],
};

export function createDigestCommand({
  subscriptions,
  news,
  clock,
}: {
  subscriptions: Subscriptions;
  news: News;
  clock: Clock;
}) {
  function describe(subscription: Subscription): string {
    const { number, categories, zone, paused } = subscription;
    const next = DateTime.fromMillis(nextSlot(subscription, clock.now()).at, { zone, locale: 'en' }).toFormat(
      'ccc d LLL, HH:mm',
    );
    return escapeMarkdown(
      `Digest ${number} (${categories.join(', ')}): ${paused ? 'paused' : `next on ${next} ${zone}`}.`,
    );
  }

  function parse([time = '', zone = '', ...words]: string[]) {
    const [, hour, minute] = /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(time) ?? [];
    if (!hour || !IANAZone.isValidZone(zone)) throw new UsageError(`I need a time and a zone, as in: ${EXAMPLE}`);
    const daysOf = (word: string) => DAYS[word.toLowerCase()] ?? DAYS[word.toLowerCase().slice(0, 3)];
    const days = words.flatMap((word) => daysOf(word) ?? []);
    const categories = words
      .filter((word) => !daysOf(word))
      .map((word) => {
        const category = news.categoryOf(word);
        if (!category)
          throw new UsageError(`"${word}" is no day or category. Categories: ${news.categories().join(', ')}.`);
        return category;
      });
    return {
      hour: Number(hour),
      minute: Number(minute),
      zone,
      days: days.length > 0 ? days : [1, 2, 3, 4, 5, 6, 7],
      categories: categories.length > 0 ? categories : ['general'],
    };
  }

  return async (text: string, { platform, workspace, channel }: Message): Promise<Reply> => {
    const place = { platform, workspace, channel };
    const [action, ...words] = text.split(/[\s,]+/);
    if (action === 'add')
      return { markdown: describe(await subscriptions.add({ ...parse(words), place, since: clock.now() })) };
    const all = await subscriptions.list(place);
    const chosen = words[0] ? all.find(({ number }) => number === Number(words[0])) : all[0];
    if (!chosen) throw new UsageError(`There is no such digest here. Add one with: ${EXAMPLE}`);
    if (action === 'now') return composeDigest(chosen, news, clock.now());
    if (action === 'pause') await subscriptions.update({ ...chosen, paused: 'on request' });
    if (action === 'resume') await subscriptions.update({ ...chosen, paused: undefined, since: clock.now() });
    if (action === 'remove') await subscriptions.remove(chosen);
    return {
      markdown: (await subscriptions.list(place)).map(describe).join('\n\n') || 'This channel has no digests now.',
    };
  };
}
