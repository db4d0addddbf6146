import { matchesInProse } from '../../text/markdown.ts';

const OPENING = /<(?:think|thinking|thought|reasoning)>|\[THINK\]|<\|channel>/gi;
const CLOSING_TAG = String.raw`(?:<\/(?:think|thinking|thought|reasoning)>|\[\/THINK\]|<channel\|>)`;
/** A closing tag that is not in backticks and not part of a sentence, as in "ends with </think> and then". */
const CLOSING = new RegExp(`(?!(?<=\`)${CLOSING_TAG}\`|(?<=[a-z] )${CLOSING_TAG}(?: [a-z]|[.,;]))${CLOSING_TAG}`, 'gi');
const EITHER = new RegExp(`(${OPENING.source})|${CLOSING.source}`, 'gi');
const LEADING = new RegExp(`^\\s*(?:${OPENING.source})`, 'i');

/** gpt-oss writes each message on a channel, and only the final one is meant for the reader. */
const CHANNEL = /<\|channel\|>(?=analysis|commentary|final)/g;
const FINAL_CHANNEL = /<\|channel\|>final[\s\S]*?<\|message\|>([\s\S]*?)(?:<\|(?:end|return)\|>|$)/;

function afterClosingTag(text: string): string {
  const [closing] = text.matchAll(CLOSING);
  return closing ? text.slice(closing.index + closing[0].length) : '';
}

/**
 * Strips from a reply the reasoning that a server leaves in it when it has no parser for the model. Tags in code, or in the
 * middle of a sentence, are the reply's subject and stay.
 */
export function withoutReasoning(reply: string): string {
  // The usual case needs no lexer, which matters because this runs on every chunk of a stream.
  if (LEADING.test(reply)) return withoutReasoning(afterClosingTag(reply));
  if (matchesInProse(reply, CHANNEL).length > 0) return FINAL_CHANNEL.exec(reply)?.[1]?.trim() ?? '';
  let isMentioned = false;
  for (const { 0: tag, 1: opening, index } of matchesInProse(reply, EITHER)) {
    const [before, after] = [reply.slice(0, index), reply.slice(index + tag.length)];
    if (!opening && !isMentioned) return withoutReasoning(after);
    isMentioned = Boolean(opening);
    if (!opening || !/(^|[\n.!?])[ \t]*$/.test(before)) continue;
    return withoutReasoning(before + afterClosingTag(after));
  }
  // Leading spaces stay, since they may be what makes the first line code.
  return reply.replace(/^\s*\n|^ {1,3}(?! )/, '').trimEnd();
}

/** Some servers put the opening tag into the prompt, so that until the closing one, reasoning looks like an answer. */
export const lacksOpeningTag = (reply: string) =>
  matchesInProse(reply, EITHER)
    .slice(0, 1)
    .some(([, opening]) => !opening);
