import { matchesInProse } from '../markdown.ts';

const OPENING = /<(?:think|thinking|thought|reasoning)>|\[THINK\]|<\|channel>/gi;
const CLOSING = /(?<!`)(?:<\/(?:think|thinking|thought|reasoning)>|\[\/THINK\]|<channel\|>)/gi;
const EITHER = new RegExp(`(${OPENING.source})|${CLOSING.source}`, 'gi');

/** gpt-oss writes each message on a channel, and only the final one is meant for the reader. */
const CHANNEL = /<\|channel\|>/g;
const FINAL_CHANNEL = /<\|channel\|>final[\s\S]*?<\|message\|>([\s\S]*?)(?:<\|(?:end|return)\|>|$)/;

/**
 * A reply without the reasoning that a server leaves in it when it has no parser for the model. Tags in code, or in the
 * middle of a sentence, are the reply's subject and stay.
 */
export function withoutReasoning(reply: string): string {
  if (matchesInProse(reply, CHANNEL).length > 0) return FINAL_CHANNEL.exec(reply)?.[1]?.trim() ?? '';
  let isMentioned = false;
  for (const { 0: tag, 1: opening, index } of matchesInProse(reply, EITHER)) {
    const [before, after] = [reply.slice(0, index), reply.slice(index + tag.length)];
    if (!opening && !isMentioned) return withoutReasoning(after);
    isMentioned = Boolean(opening);
    if (!opening || !/(^|[\n.!?])[ \t]*$/.test(before)) continue;
    const [closing] = after.matchAll(CLOSING);
    return closing ? withoutReasoning(before + after.slice(closing.index + closing[0].length)) : before.trim();
  }
  // Leading spaces stay, since they may be what makes the first line code.
  return reply.replace(/^\s*\n|^ {1,3}(?! )/, '').trimEnd();
}

/** Some servers put the opening tag into the prompt, so that until the closing one, reasoning looks like an answer. */
export const lacksOpeningTag = (reply: string) =>
  matchesInProse(reply, EITHER)
    .slice(0, 1)
    .some(([, opening]) => !opening);
