import { maskMessage } from '../../text/mask.ts';
import { escapeMarkdown, oneLine } from '../../text/text.ts';
import type { ChatMessage } from './reader.ts';

const MAX_TITLE_CHARS = 80;

const PLEASANTRIES = new Set(
  `a afternoon agreed all and awesome back brb bye cheers congrats cool do done evening everybody everyone folks good got great
  haha hello hey hi it later lol lot morning much nice night no nope np ok okay perfect please problem same see so sounds sure
  team thank thanks there thx too ty very welcome will wow yeah yep yes you`.split(/\s+/),
);

/** Whether a text has nothing but emoji, mentions, greetings and thanks. */
function isChatter(text: string): boolean {
  const words = text.replace(/:[\w+-]+:|@\S+/g, ' ').match(/[\p{L}\p{N}]{2,}/gu) ?? [];
  return words.every((word) => PLEASANTRIES.has(word.toLowerCase()));
}

/** The messages worth indexing: not the bot's, nor those to the bot that nobody else answered. None if all is chatter. */
export function selectMessages(messages: ChatMessage[]): ChatMessage[] {
  const askers = new Set<string>();
  const written = messages.flatMap((message, i) => {
    if (message.isOwn) return [];
    // A follow-up needs no mention. It shows in that the bot answers it.
    const isForBot = message.isForBot || (askers.has(message.user) && Boolean(messages[i + 1]?.isOwn));
    if (isForBot) askers.add(message.user);
    return [{ message, isForBot, isRemark: !isForBot && !isChatter(message.text) }];
  });
  if (!written.some(({ isRemark }) => isRemark)) return [];
  const isAnswered = ({ user }: ChatMessage, i: number) =>
    written.some((later, j) => j > i && later.isRemark && later.message.user !== user);
  return written
    .filter(({ message, isForBot }, i) => message.text && (!isForBot || isAnswered(message, i)))
    .map(({ message }) => message);
}

export const dayOf = (at: number) => new Date(at).toISOString().slice(0, 10);

/** A thread as Markdown, with a paragraph for each message. Without a title, it is named after its first words. */
export async function toTranscript(
  messages: ChatMessage[],
  { channel, title }: { channel?: string; title?: string },
  signal?: AbortSignal,
): Promise<string> {
  const paragraphs: string[] = [];
  let subject = title && maskMessage(title);
  for (const message of messages) {
    const { author, text } = await message.withNames(signal);
    const masked = maskMessage(text);
    subject ||= masked;
    paragraphs.push(escapeMarkdown(`${oneLine(author)} (${dayOf(message.at)}): ${masked}`));
  }
  if (!subject) return '';
  const letters = [...oneLine(subject)];
  const heading =
    letters.length > MAX_TITLE_CHARS ? `${letters.slice(0, MAX_TITLE_CHARS).join('')}…` : letters.join('');
  return [`# ${escapeMarkdown(channel ? `#${channel}: ${heading}` : heading)}`, ...paragraphs].join('\n\n');
}
