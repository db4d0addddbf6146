import { type Adapter, listStories, type Message, type Reply } from '../chat/types.ts';
import { UsageError } from '../errors.ts';
import type { Clock } from '../infra/clock.ts';
import { fingerprint } from '../infra/fingerprint.ts';
import type { Store } from '../infra/storage/store/store.ts';
import type { News } from '../news/types.ts';
import { closest } from '../text/spelling.ts';
import { clip, escapeMarkdown } from '../text/text.ts';
import { fold } from '../text/words.ts';
import type { Composer } from './compose.ts';
import { describeSubscription } from './describe.ts';
import type { History } from './history.ts';
import { DEFAULT_SIZE, EXAMPLE, MAX_TOPICS, parsePlan, parseTopics } from './parse/request.ts';
import { localDate, nextSlot } from './schedule.ts';
import { deliveryTable } from './scheduler.ts';
import { recordKey, type Subscription, type Subscriptions } from './subscriptions.ts';

interface DigestCommandDeps {
  subscriptions: Subscriptions;
  history: History;
  compose: Composer;
  news: Pick<News, 'categories' | 'parseCategory'>;
  store: Store;
  clock: Clock;
}

interface ActionRequest {
  /** The text after the action word. */
  text: string;
  message: Message;
  adapter: Adapter;
  /** The channel's subscriptions. */
  all: Subscription[];
}

const MAX_DIGESTS_PER_CHANNEL = 20;
const ALIASES = new Map(
  Object.entries({
    list: ['', 'show', 'status'],
    add: ['create', 'subscribe'],
    edit: ['set', 'change'],
    now: ['preview'],
    pause: ['stop', 'off'],
    resume: ['start', 'on'],
    remove: ['delete', 'cancel', 'unsubscribe'],
  }).flatMap(([action, words]) => words.map((word) => [word, action] as const)),
);
const SCHEDULE_FIELDS = ['hour', 'minute', 'zone', 'days'] as const;
const NO_DIGEST = `This channel has no digest. Add one with: ${EXAMPLE}`;

/** The digest that a request names by its number, or the channel's only one. */
function findRequested({ all }: ActionRequest, text: string): Subscription {
  if (all.length === 0) throw new UsageError(NO_DIGEST);
  const number = text.replace(/^(number\s*|#)/i, '');
  const found = number ? all.find((one) => String(one.number) === number) : all.length === 1 && all[0];
  if (!found)
    throw new UsageError(
      `Which digest? Add its number: ${all.map((one) => one.number).join(' or ')}. /digest list shows them.`,
    );
  return found;
}

function requireEditable(subscription: Subscription): Subscription {
  if (subscription.declared)
    throw new UsageError(
      'The operator set this digest in the settings. It can be paused here, and changed only there.',
    );
  return subscription;
}

/** Handles "/digest …". */
export function createDigestCommand({ subscriptions, history, compose, news, store, clock }: DigestCommandDeps) {
  const deliveries = deliveryTable(store);

  async function show(shown: Subscription[], postingProblem?: string): Promise<Reply> {
    const texts = await Promise.all(
      shown.map(async (one) => describeSubscription(one, await deliveries.get(recordKey(one)), clock.now())),
    );
    const warning = postingProblem ? [`⚠️ I cannot post here yet. ${postingProblem}`] : [];
    return { markdown: [...warning, ...(texts.length > 0 ? texts : [NO_DIGEST])].map(escapeMarkdown).join('\n\n') };
  }

  const changeTopics = (change: (current: string[], named: string[]) => string[]) => async (request: ActionRequest) => {
    const [, rest = '', number = ''] = /^(.*?)(?:\s+(?:number\s*|#)(\d+))?$/is.exec(request.text) ?? [];
    const subscription = requireEditable(findRequested(request, number));
    if (parseTopics(rest).length === 0) throw new UsageError('Which topic? For example: /digest follow EU AI Act');
    const topics = change(subscription.topics, parseTopics(rest));
    if (topics.length > MAX_TOPICS) throw new UsageError(`A digest can follow ${MAX_TOPICS} topics at most.`);
    const categories = topics.length + subscription.categories.length > 0 ? subscription.categories : ['general'];
    return show([await subscriptions.update(subscription, { topics, categories })]);
  };
  const without = (current: string[], named: string[]) =>
    current.filter((topic) => !named.map(fold).includes(fold(topic)));

  const actions: Record<string, (request: ActionRequest) => Promise<Reply>> = {
    list: ({ all }) => show(all),

    async now(request) {
      const { message, adapter, all, text } = request;
      const sample = {
        id: '',
        number: 1,
        place: message,
        hour: 0,
        minute: 0,
        zone: 'UTC',
        days: [],
        since: 0,
        categories: ['general'],
        topics: [],
        size: DEFAULT_SIZE,
      };
      const subscription = all.length === 0 ? sample : findRequested(request, text);
      const date = localDate(subscription.zone, clock.now());
      const reply = await compose(subscription, date, adapter);
      if (subscription !== sample) await history.record(recordKey(subscription), date, listStories(reply));
      return reply;
    },

    async add({ text, message, adapter, all }) {
      const { platform, workspace, channel, user } = message;
      const { name, isForum } = (await adapter.describe?.(message)) ?? {};
      if (isForum)
        throw new UsageError(
          'A forum takes no messages outside its posts, so it cannot have a digest. Add it in a text channel.',
        );
      const plan = parsePlan(text, news, await adapter.zoneOf?.(user));
      const isSame = (other: Subscription) =>
        Object.entries(plan).every(([name, value]) => String(other[name as keyof typeof plan]) === String(value));
      if (all.length >= MAX_DIGESTS_PER_CHANNEL)
        throw new UsageError(`A channel can have ${MAX_DIGESTS_PER_CHANNEL} digests at most. Remove one first.`);
      const draft = { ...plan, place: { platform, workspace, channel }, since: clock.now() };
      const subscription =
        all.find(isSame) ?? (await subscriptions.add(draft, fingerprint(`${channel}/${message.id}`)));
      const { markdown } = await show([subscription], await adapter.postingProblem?.(message));
      const where = `It will be posted in ${name ? `#${name}` : 'the channel'}, not in this thread.`;
      return { markdown: message.thread && !message.direct ? `${markdown}\n\n${escapeMarkdown(where)}` : markdown };
    },

    async edit(request) {
      // A number alone is the digest's, unless it is the hour of "9 am".
      const [, number = '', text = ''] =
        /^(?:(?:number\s*|#)?(\d+)(?:\s+(?![ap]\.?m\b)|$))?(.*)$/is.exec(request.text) ?? [];
      const subscription = requireEditable(findRequested(request, number));
      if (!text)
        throw new UsageError(`What should change? For example: /digest edit ${subscription.number} 09:30 size 3`);
      const plan = parsePlan(text, news, undefined, subscription);
      const next = nextSlot(plan, clock.now());
      const isSameSchedule = SCHEDULE_FIELDS.every((field) => String(plan[field]) === String(subscription[field]));
      if (isSameSchedule) return show([await subscriptions.update(subscription, plan)]);
      // A date that has had its digest gets no second one at the new time.
      const last = await deliveries.get(recordKey(subscription));
      const since = last && next.date <= last.slot.date ? next.at : clock.now();
      return show([await subscriptions.update(subscription, { ...plan, since })]);
    },

    follow: changeTopics((current, named) => [...without(current, named), ...named]),

    unfollow: changeTopics((current, named) => {
      if (without(current, named).length === current.length)
        throw new UsageError(`That digest follows ${current.join(', ') || 'no topic'}.`);
      return without(current, named);
    }),

    pause: async (request) =>
      show([await subscriptions.update(findRequested(request, request.text), { paused: 'somebody asked for it.' })]),

    async resume(request) {
      const subscription = findRequested(request, request.text);
      const resumed = subscription.paused
        ? await subscriptions.update(subscription, { paused: undefined, since: clock.now() })
        : subscription;
      return show([resumed], await request.adapter.postingProblem?.(request.message));
    },

    async remove(request) {
      const subscription = requireEditable(findRequested(request, request.text));
      await subscriptions.remove(subscription);
      return { markdown: `Digest ${subscription.number} is removed.` };
    },
  };

  return async (command: string, message: Message, adapter: Adapter): Promise<Reply> => {
    const [, word = '', text = ''] = /^(\S*)\s*(.*)$/s.exec(command) ?? [];
    const name = ALIASES.get(word.toLowerCase()) ?? word.toLowerCase();
    const names = Object.keys(actions);
    if (!names.includes(name)) {
      const guess = closest(name, names);
      throw new UsageError(
        `There is no "/digest ${clip(word, 40)}". ${guess ? `Did you mean ${guess}?` : `Use ${names.join(', ')}, as in: ${EXAMPLE}`}`,
      );
    }
    if (message.mayNotManage && name !== 'list' && name !== 'now') throw new UsageError(message.mayNotManage);
    return (actions[name] as (typeof actions)[string])({
      text,
      message,
      adapter,
      all: await subscriptions.list(message),
    });
  };
}
