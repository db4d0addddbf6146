export type Command =
  | { name: 'ask' | 'research' | 'news' | 'digest' | 'unknown'; text: string }
  | { name: 'badges'; number?: number }
  | { name: 'help' | 'forget' | 'digest wish' };

/** The slash commands other than /newsdesk, which accepts the same text as a mention. */
export const SHORT_COMMANDS = ['ask', 'research', 'news', 'digest', 'help', 'forget', 'badges'];

const DIGEST_ACTION =
  /^(add|create|subscribe|unsubscribe|daily|weekly|every|edit|status|preview|list|now|follow|unfollow|pause|resume|remove|stop|delete|\d\d?(:\d\d| ?[ap]m))\b|^$/i;
const STARTS_WITH_SCHEDULE = /^(\d|(daily|weekly|weekdays|every|at)\b)/i;
/** A request for a digest in a sentence of one's own. "How do I schedule a digest?" is a question for the guide. */
const WISHES_DIGEST =
  /^(please |(can|could) you )*(send|post|give|set up|schedule) (me |us )?an? (\w+ ){0,2}digest\b.*\b(every|each|daily|weekly|\d\d?(:\d\d| ?[ap]m))\b/i;

/**
 * Reads a message the same way on every platform. Slack allows no slash commands in threads, so the slash is optional;
 * without it, a sentence that merely starts with a command's name stays a question.
 */
export function parseCommand(message: string): Command {
  const whole = message.trim().replace(/^\/newsdesk(?:\s+|$)/i, '');
  const [, slash, word = '', text = ''] = /^(\/?)([a-z]+)(?:[\s:,]+(.*)|[.!?]*)$/is.exec(whole) ?? [];
  const name = word.toLowerCase();
  if (
    (name === 'help' || name === 'forget') &&
    (slash || /^(me|it|that|this|(this |the )?thread|everything|please)?[.!]?$/i.test(text))
  )
    return { name };
  const badge = /^\/?(?:badges?|why(?= #?\d))(?: #?(\d+))?\??$/i.exec(whole);
  if (badge) return { name: 'badges', number: badge[1] ? Number(badge[1]) : undefined };
  if (
    name === 'ask' ||
    (name === 'research' &&
      (slash ||
        !/\?$|^(shows|says|suggests|is|has)\b/i.test(text) ||
        /^(what|why|how|whether|which|who)\b/i.test(text)))
  )
    return text ? { name, text } : { name: 'help' };
  if (name === 'news' && (slash || !/\s.*\?$/s.test(text))) return { name, text };
  if (name === 'digest' && /^help$/i.test(text)) return { name: 'help' };
  if (name === 'digest' && STARTS_WITH_SCHEDULE.test(text) && (slash || DIGEST_ACTION.test(text)))
    return { name, text: `add ${text}` };
  if (name === 'digest' && (slash || DIGEST_ACTION.test(text))) return { name, text };
  if (WISHES_DIGEST.test(whole)) return { name: 'digest wish' };
  return slash ? { name: 'unknown', text: word } : { name: 'ask', text: whole };
}
