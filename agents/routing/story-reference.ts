import type { Question } from '../../src/chat/assistant.ts';
import type { Story } from '../../src/news/types.ts';
import { contentStems, contentWords, terms } from '../../src/text/language.ts';
import { isFollowUp } from './follow-up.ts';
import { findIntent } from './intent.ts';

const ORDINALS = 'first second third fourth fifth sixth seventh eighth ninth tenth'.split(' ');
const BY_ORDINAL = new RegExp(
  `\\b(${ORDINALS.join('|')}|last|\\d+(?=st|nd|rd|th))(?:st|nd|rd|th)? (?:one|story|item|headline|article)\\b`,
  'gi',
);
const MARKED = /(?:#|\b(?:story|stories|item) ?)(\d\d?)\b/gi;
/** "What happened in 3?" and "explain 2 and 4" mean stories. "What is Windows 11?" and "in 3 days" do not. */
const BARE =
  /(?:^|\b(?:in|about|on|of|is|does|and|explain|summari[sz]e|compare|number|no\.) )(\d\d?)(?=\W*$| (?:and|vs|about|means?|says?|matters?|please|true|for us)\b)/gi;

function numbersIn(text: string, count: number): number[] {
  const ordinals = [...text.matchAll(BY_ORDINAL)].map(([, word = '']) =>
    /last/i.test(word) ? count : ORDINALS.indexOf(word.toLowerCase()) + 1 || Number(word),
  );
  const isBrief = contentWords(text).filter((word) => !/\d/.test(word)).length <= 2;
  const numbers = [...text.matchAll(MARKED), ...(isBrief ? text.matchAll(BARE) : [])].map(([, number]) =>
    Number(number),
  );
  return [...new Set([...ordinals, ...numbers])];
}

function matchByHeadline(text: string, stories: Story[]): Story[] {
  const wanted = contentStems(text);
  return stories.filter(({ title }) => {
    const shared = wanted.filter((term) => terms(title).includes(term)).length;
    return shared >= 2 || (shared === 1 && /\b(story|article|headline|item)\b/i.test(text));
  });
}

/**
 * The stories of the post above that a question is about: by number, by words of the headline or, for a follow-up, as
 * in the question before. `missing` is a number that the post does not have.
 */
export function findReferencedStories({ text, history, stories = [] }: Question): {
  stories: Story[];
  missing?: number;
} {
  if (stories.length === 0) return { stories };
  if (findIntent({ text, history }) === 'summary') return { stories };
  const asked = [
    text,
    ...history
      .filter(({ role }) => role === 'user')
      .map((message) => message.text)
      .reverse(),
  ];
  for (const question of asked) {
    const numbers = numbersIn(question, stories.length);
    const referenced =
      numbers.length > 0 ? numbers.flatMap((n) => stories[n - 1] ?? []) : matchByHeadline(question, stories);
    if (referenced.length > 0) return { stories: referenced };
    if (question === text && numbers.length > 0 && contentWords(text).length <= 2)
      return { stories: [], missing: numbers[0] };
    if (!isFollowUp(question)) return { stories: [] };
  }
  return { stories: history.length === 0 ? stories : [] };
}
