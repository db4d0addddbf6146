import { viewerOf } from '../access/visibility.ts';
import { contentWords } from '../text/language.ts';
import { withoutUrls } from '../text/text.ts';
import { words } from '../text/words.ts';
import type { AskDeps, Outcome } from './ask.ts';
import { appendExchange, toReply } from './assistant.ts';
import { answerButtons } from './buttons.ts';
import type { LookUpAccess } from './look-up-access.ts';
import type { Adapter, Message } from './types.ts';

/** Resolves with undefined when the bot is to leave no sign. */
export type Volunteer = (message: Message, adapter: Adapter) => Promise<Outcome | undefined>;

const EVERYBODY = 'all|everyone|everybody|folks|team|guys|there|people|friends';
const OPENING = new RegExp(
  String.raw`^(?:\W*(?:(?:hi|hey|hello|(?:good )?(?:morning|afternoon))(?: (?:${EVERYBODY}))?(?=[,!.:—-]| (?:how|what|where|when|does|is|can)\b)|(?:a )?(?:quick|silly|dumb|stupid|newbie) (?:question|one|q)\b|(?:does |do )?(?:any(?:one|body)|you guys) (?:here )?(?:happen to )?know\b))+\W*`,
  'i',
);
const ASKS =
  /[?？]|(?:^|[.!]\s+)(?:how (?:do|does|can|to|much|many|long)|(?:what|where|when|who|which|why)(?:['’]s| (?:is|are|do|does|can|should))|(?:can|should|do) (?:i|we)|is there)\b/i;
/** A message to a person who is named without a mention: "Kim, can you look?", "Hey Kim, …", "…, Kim?". */
const NAMES_SOMEBODY =
  /^(?:(?:[Hh]i|[Hh]ey|[Hh]ello) \p{Lu}\p{Ll}+\b|@\p{L}|\p{Lu}\p{Ll}+[,:] .*\byou\b)|\byou\b.*, \p{Lu}\p{Ll}+\?$/su;
/** Questions to colleagues about themselves, which no document answers. */
const SOCIAL =
  /\b(?:any(?:one|body) (?:else )?(?:up for|wants?|fancy|around|free|going|joining)|who(?:['’]s| is) (?:up for|in|coming|joining)\b|who wants|how (?:was|were|are|is) (?:your|you|every(?:one|body)))|^\W*(?:are|did|have|were) you\b/i;

/** The question in a message that was addressed to nobody, without its greeting. Undefined for chatter. */
export function findQuestion({ text, title }: Pick<Message, 'text' | 'title'>): string | undefined {
  const bare = text.replace(OPENING, '');
  if (title) return [title.replace(/(?<![.!?])$/, bare ? '.' : ''), bare].join(' ').trim();
  // An address may hold a question mark.
  const prose = withoutUrls(bare);
  const asks = ASKS.test(prose) || /\bknow\W*$/i.test(text.slice(0, text.length - bare.length));
  const hasSubject = words(prose).length >= 2 && contentWords(prose).length > 0;
  return asks && hasSubject && !NAMES_SOMEBODY.test(bare) && !SOCIAL.test(prose) ? bare : undefined;
}

/** Answers a top-level question in a help channel if the documents do, and records it either way. */
export function createVolunteer({
  assistant,
  feedback,
  lookUpAccess,
}: Pick<AskDeps, 'assistant' | 'feedback'> & { lookUpAccess: LookUpAccess }): Volunteer {
  return async (message, adapter) => {
    const { id, user, thread } = message;
    const text = findQuestion(message);
    const access = await lookUpAccess(message, adapter);
    if (!text || access.refusal || access.teamContent !== 'everyone') return undefined;
    const answer = await assistant({
      text,
      user,
      history: [],
      ...viewerOf(access),
      instructions: access.instructions,
      isVolunteered: true,
    });
    const isAnswered = answer.sources.length > 0;
    if (isAnswered || answer.gap) {
      const question = access.isConfidential ? undefined : text;
      await feedback.record(message, {
        user,
        question,
        isGap: !isAnswered,
        trace: answer.trace,
        helpChannel: access.channel,
      });
    }
    if (!isAnswered) return undefined;
    return {
      reply: { ...toReply(answer), buttons: answerButtons(id) },
      conversation: appendExchange({ remarks: [], thread, firstId: id }, { id, user, text }, answer),
    };
  };
}
