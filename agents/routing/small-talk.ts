const GREETING = 'Hello! Ask me a question, or say "help" to see what I can do.';

/** Each kind of small talk, with its reply. Where a message has several, the first in this list decides. */
const KINDS: [phrases: string, reply: string][] = [
  [
    '(?:who|what) are you|what can you do',
    'I am Newsdesk. I answer from your team\'s documents and the web, and I bring the news. Say "help" for examples.',
  ],
  [
    'are you (?:there|here|alive|online|awake|working)|anyone there|you there|ping|test(?:ing)?',
    'I am here. Ask me a question.',
  ],
  [
    'never ?mind|nvm|(?:sorry )?wrong (?:channel|thread|window|chat)|ignore (?:that|this|me)|my bad|oops|no worries|sorry',
    'No problem.',
  ],
  [
    'thanks?|thank you|thx|ty|tysm|cheers|much appreciated|appreciated? it|danke(?: schön| sehr)?|vielen dank|merci(?: beaucoup)?|gracias|grazie|obrigad[oa]|спасибо|ありがとう(?:ございます)?|谢谢',
    'You are welcome.',
  ],
  [
    'bye|goodbye|good ?night|see (?:you|ya)(?: later| tomorrow)?|ciao|tschüss|have a (?:good|nice|great) (?:day|one|weekend|evening)',
    'Goodbye!',
  ],
  [
    'hi+|hello|hey+|hiya|yo|howdy|(?:good )?(?:morning|afternoon|evening)|how are you(?: doing| today)?|hallo|guten (?:morgen|tag)|hola|bonjour|привет|こんにちは',
    GREETING,
  ],
  [
    'ok(?:ay)?|k|great|cool|perfect|nice|awesome|excellent|brilliant|good|fine|got it|i see|understood|noted|will do|sounds good|makes sense|lol|(?:ha)+h?|wow|good (?:bot|job|to know)|' +
      "(?:that|this|it)(?: really)? (?:helps|helped|works|worked|did it|fixed it|(?:is|was)(?: very| really| super)? (?:it|all|great|helpful|useful|perfect))|that's (?:it|all|great|helpful|useful|perfect|what i needed)|helpful",
    '👍',
  ],
];
/** Words that may stand beside small talk, and are none by themselves. */
const FILLER =
  'team|all|everyone|everybody|folks|guys|there|newsdesk|bot|mate|a lot|so much|very much|very|many|again|anyway|then|and|oh|ah|for (?:that|this|now|helping|(?:the|your)(?: [a-z]+)? (?:help|info|answer|reply|response|link|tip|explanation))';

const REPLIES = KINDS.map(([phrases, reply]) => ({ pattern: new RegExp(` (?:${phrases}) `, 'u'), reply }));
const WHOLE = new RegExp(`^(?: (?:${KINDS.map(([phrases]) => phrases).join('|')}|${FILLER}))+ $`, 'u');

const EMOJI = /:[\w+-]+:|\p{Extended_Pictographic}/gu;
const MAX_CHARS = 80;

/** The reply to a message that is small talk and nothing else. "Thanks! And for trains?" is a question. */
export function replyToSmallTalk(text: string): string | undefined {
  if (text.length > MAX_CHARS) return undefined;
  const words = text
    .toLowerCase()
    .replaceAll('’', "'")
    .replace(EMOJI, ' ')
    .match(/[\p{L}\p{N}']+/gu);
  if (!words) return text.match(EMOJI) ? '👍' : undefined;
  const spaced = ` ${words.join(' ')} `;
  return WHOLE.test(spaced) ? REPLIES.find(({ pattern }) => pattern.test(spaced))?.reply : undefined;
}
