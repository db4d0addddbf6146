import type { Question } from '../../src/chat/assistant.ts';
import { parseNewsQuery } from '../../src/chat/news-reply.ts';
import type { News, NewsQuery } from '../../src/news/types.ts';
import { replyToSmallTalk } from './small-talk.ts';

export type Route = { reason: string } & (
  | { kind: 'small talk'; reply: string }
  | { kind: 'news'; query: NewsQuery }
  | { kind: 'mixed'; query: NewsQuery; question: string }
  | { kind: 'agent' }
);

const QUESTION_START = /^(what|why|how|who|when|where|which|is|are|do|does|can|should|will|explain)\b/i;
const ASKS_FOR_NEWS = [
  /^(?:(?:show|give|get|tell) me |what(?:'s| is| are) |is there )?(?:the |any |some )?(?:latest |recent |top |today's )?(.*?) ?(?:news|headlines)(?: today)?(?: (?:about|on|in|from|for) (.+))?$/i,
  /^what(?:'s| is) (?:new|happening|going on) in ()(.+)$/i,
];
const WHAT_ABOUT = /^(?:and|(?:and )?(?:what|how) about) (?:in |the )?(.+)$/i;

type Categories = Pick<News, 'parseCategory'>;

function parseNewsRequest(text: string, news: Categories): NewsQuery | undefined {
  const [, before = '', after = ''] = ASKS_FOR_NEWS.map((pattern) => pattern.exec(text)).find(Boolean) ?? [];
  const query = parseNewsQuery(`${before} ${after}`, news);
  const isRequest = ASKS_FOR_NEWS[0]?.test(text)
    ? !QUESTION_START.test(before) && before.split(' ').length <= 4
    : Boolean(query.category);
  return isRequest ? query : undefined;
}

const normalise = (text: string) =>
  text
    .replaceAll('’', "'")
    .replace(/[\s.!?]+$/, '')
    .replace(/,? please$/i, '');

/** Routes a question by rules, with no model call. The rest goes to the agent, which classifies by choosing a tool. */
export function chooseRoute({ text, history, stories }: Question, news: Categories, hasModel: boolean): Route {
  const normalised = normalise(text);
  if (normalised.length > 300) return { kind: 'agent', reason: 'no rule applies' };
  const reply = replyToSmallTalk(text);
  if (reply) return { kind: 'small talk', reply, reason: 'it needs no search' };

  const alone = news.parseCategory(normalised.replace(/ news$/i, ''));
  if (alone) return { kind: 'news', query: { category: alone }, reason: 'a category alone' };

  const [, label = '', separator = '', rest = ''] = /^([^\s:,]+)(\s*[:,–—]\s*|\s+-\s+|\s+)(.+)$/s.exec(text) ?? [];
  const category = news.parseCategory(label);
  if (category && (QUESTION_START.test(rest) ? rest.endsWith('?') || separator.trim() : separator.includes(':'))) {
    return { kind: 'mixed', query: { category }, question: rest, reason: 'a category with a question' };
  }

  const subject = stories && WHAT_ABOUT.exec(normalised)?.[1];
  if (subject && !/\d/.test(subject)) {
    const query = parseNewsQuery(subject, news);
    const last = history.findLast(({ role }) => role === 'user')?.text;
    const followsNews = !last || chooseRoute({ text: last, history: [], stories }, news, false).kind === 'news';
    if ((query.category && !query.topic) || (!hasModel && followsNews))
      return { kind: 'news', query, reason: 'a follow-up to news' };
  }

  const query = hasModel ? undefined : parseNewsRequest(normalised, news);
  return query ? { kind: 'news', query, reason: 'it asks for news' } : { kind: 'agent', reason: 'no rule applies' };
}
