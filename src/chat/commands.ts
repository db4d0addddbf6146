import { findUrls, oneLine } from '../text/text.ts';

/** Without text, `remember` is about the thread. */
export type NoteCommand =
  { name: 'remember'; text?: string } | { name: 'notes' } | { name: 'forget note'; number?: number };

export type Command =
  | NoteCommand
  | { name: 'ask' | 'research' | 'news' | 'digest' | 'unknown'; text: string }
  | { name: 'badges'; number?: number }
  | { name: 'check'; url?: string }
  | { name: 'help' | 'forget' | 'digest wish' };

/** The slash commands other than /newsdesk, which accepts the same text as a mention. */
export const SHORT_COMMANDS = ['ask', 'research', 'news', 'digest', 'help', 'forget', 'badges', 'check'];

const DIGEST_ACTION =
  /^(add|create|subscribe|unsubscribe|daily|weekly|every|edit|status|preview|list|now|follow|unfollow|mute|unmute|alerts?|unalert|pause|resume|remove|stop|delete|\d\d?(:\d\d| ?[ap]m))\b|^$/i;
const STARTS_WITH_SCHEDULE = /^(\d|(daily|weekly|weekdays|every|at)\b)/i;
/** A request for a digest in a sentence of one's own. "How do I schedule a digest?" is a question for the guide. */
const WISHES_DIGEST =
  /^(please |(can|could) you )*(send|post|give|set up|schedule) (me |us )?an? (\w+ ){0,2}digest\b.*\b(every|each|daily|weekly|\d\d?(:\d\d| ?[ap]m))\b/i;
/** All that may stand beside the address in a request to check it. Any other word makes it a question about the page. */
const ASKS_FOR_CHECK = [
  /^(please |(can|could) you )*check( this| that)?( (article|link|story|source|site))?( please)?$/i,
  /^is( this| that)?( (article|link|story|source|site))? (an? )?(reliable|credible|trustworthy)( source)?$/i,
  /^how (reliable|credible|trustworthy) is( this| that)?( (article|link|story|source|site))?$/i,
];
/** An address without its scheme needs the slash or "www.", since "check package.json" names no site. */
const BARE_DOMAIN = /^(\/check\s+|check\s+(?=www\.))([\w-]+(?:\.[\w-]+)+(?:\/\S*)?)$/i;
const ADDRESS = /<?https?:\/\/\S+/gi;

/** The one address that a message asks to have checked, as in "check this https://…" or "is https://… reliable?". */
function findCheckedUrl(message: string): string | undefined {
  const [url, ...more] = findUrls(message);
  const rest = oneLine(message.replace(ADDRESS, ' ').replace(/[/:,.!?]/g, ' '));
  return more.length === 0 && ASKS_FOR_CHECK.some((pattern) => pattern.test(rest)) ? url : undefined;
}

/** "Remember that…?" and "remember when…" are questions, so without a colon a fact must not end in a question mark. */
function parseNoteCommand(message: string): NoteCommand | undefined {
  if (/^\/?(?:(?:list|show)(?: me)?(?: the| all)? )?notes[.!?]?$/i.test(message)) return { name: 'notes' };
  const forgotten = /^\/?(?:forget|delete|remove) notes?(?: #?(\d+)|(?: #?\d.*)?)[.!]?$/i.exec(message);
  if (forgotten) return { name: 'forget note', number: forgotten[1] ? Number(forgotten[1]) : undefined };
  const [, slash, rest] = /^(?:(\/)|please |(?:can|could) you (?:please )?)?remember\b(.*)$/is.exec(message) ?? [];
  if (rest === undefined) return undefined;
  if (/^(?: (?:this|that|it|the above)(?: thread| answer| message)?)?(?:,? please)?[\s:.!?]*$/i.test(rest))
    return { name: 'remember' };
  const text =
    /^(?: this| that)?\s*(?::|[–—-]\s)(.*)$/is.exec(rest)?.[1] ??
    /^(?: that|,)? (?!to |when |me\b)(\S+ \S+ .*[^?])$/is.exec(rest)?.[1] ??
    (slash && rest);
  return text ? { name: 'remember', text: text.trim() } : undefined;
}

/**
 * Reads a message the same way on every platform. Slack allows no slash commands in threads, so the slash is optional;
 * without it, a sentence that merely starts with a command's name stays a question.
 */
export function parseCommand(message: string): Command {
  const whole = message.trim().replace(/^\/newsdesk(?:\s+|$)/i, '');
  const note = parseNoteCommand(whole);
  if (note) return note;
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
  const url = findCheckedUrl(whole.replace(BARE_DOMAIN, '$1https://$2'));
  if (url || (slash && name === 'check')) return { name: 'check', url };
  if (WISHES_DIGEST.test(whole)) return { name: 'digest wish' };
  return slash ? { name: 'unknown', text: word } : { name: 'ask', text: whole };
}
