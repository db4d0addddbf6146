import type { Adapter, Message, Reply } from '../chat/types.ts';
import { UsageError } from '../errors.ts';
import { closest } from '../text/spelling.ts';
import { clip } from '../text/text.ts';
import { channelActions } from './actions/channel.ts';
import { type ActionDeps, subscriptionActions } from './actions/subscription.ts';
import { EXAMPLE } from './parse/request.ts';

const ALIASES = new Map(
  Object.entries({
    list: ['', 'show', 'status', 'alerts', 'muted', 'mutes'],
    add: ['create', 'subscribe'],
    edit: ['set', 'change'],
    pause: ['stop', 'off'],
    resume: ['start', 'on'],
    remove: ['delete', 'cancel', 'unsubscribe'],
  }).flatMap(([action, words]) => words.map((word) => [word, action] as const)),
);

/** Phrasings that stand for another action, each with its replacement. */
const PHRASINGS: [RegExp, string][] = [
  [/^(?:(?:remove|delete|stop|cancel|end) alerts?|alerts? (?:remove|delete|stop|off))\b/i, 'unalert'],
  [/^alerts?(?: (?:list|show|status))$/i, 'list'],
  [/^(?:add alerts?|alerts(?= ))\b/i, 'alert'],
  [/^(?=reliable only|only reliable|skip quiet|post quiet)/i, 'edit '],
];

const PAUSES_ALERTS = /^(?:alerts? (?:pause|resume)$|(?:pause|resume|mute|unmute) alerts?$)/i;

/** Handles "/digest …". */
export function createDigestCommand(deps: ActionDeps) {
  const actions = new Map(Object.entries({ ...subscriptionActions(deps), ...channelActions(deps) }));

  return async (command: string, message: Message, adapter: Adapter): Promise<Reply> => {
    const plain = PHRASINGS.reduce((text, [pattern, action]) => text.replace(pattern, action), command);
    if (PAUSES_ALERTS.test(command))
      throw new UsageError('Alerts cannot be paused. End one with /digest unalert, and set it again later.');
    const [, word = '', text = ''] = /^(\S*)\s*(.*)$/s.exec(plain) ?? [];
    const name = ALIASES.get(word.toLowerCase()) ?? word.toLowerCase();
    const action = actions.get(name);
    if (!action) {
      const guess = closest(name, actions.keys());
      throw new UsageError(
        `There is no "/digest ${clip(word, 40)}". ${guess ? `Did you mean ${guess}?` : `Use ${[...actions.keys()].join(', ')}, as in: ${EXAMPLE}`}`,
      );
    }
    if (message.mayNotManage && !['list', 'now', 'preview'].includes(name)) throw new UsageError(message.mayNotManage);
    return action({ text, message, adapter, all: await deps.subscriptions.list(message) });
  };
}
