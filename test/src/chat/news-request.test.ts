import { expect, it } from 'vitest';
import { parseCommand } from '../../../src/chat/commands.ts';
import { findNews, parseNewsRequest } from '../../../src/chat/news-request.ts';
import { categoryName, STANDARD_CATEGORIES } from '../../../src/news/categories.ts';

const parse = (text) =>
  parseNewsRequest(text, { parseCategory: (word) => STANDARD_CATEGORIES.find((name) => name === categoryName(word)) });
const tech = { category: 'technology' };

it.each([
  ...['', 'today', 'latest', 'this week', 'please'].map((text) => [text, [{}]]),
  ...['latest tech', 'tech today', 'in technology', 'technology news'].map((text) => [text, [tech]]),
  ['top 10', [{ limit: 10 }]],
  ['tech 3', [{ ...tech, limit: 3 }]],
  ['tech and science', [tech, { category: 'science' }]],
  ['tech, science', [tech, { category: 'science' }]],
  ['tech iPhone 17', [{ ...tech, topic: 'iPhone 17' }]],
  ['USA Today', [{ topic: 'USA Today' }]],
  ['latest on Iran please', [{ topic: 'Iran' }]],
])('reads /news %s', (text, queries) => {
  expect(parse(text).queries).toEqual(queries);
});

it('shows the next five for "more", and a story in one section only', async () => {
  const all = Array.from({ length: 7 }, (_, i) => ({ url: `u${i}`, articles: [{ url: `u${i}` }] }));
  const news = {
    stories: async ({ limit, accept = Boolean }) => ({ stories: all.filter(accept).slice(0, limit), notices: [] }),
  };
  expect((await findNews(parse('more'), news, {})).stories).toEqual(all.slice(5));
  const { reply } = await findNews(parse('tech and science'), news, {});
  expect(reply.sections.map(({ stories }) => stories.length)).toEqual([5, 2]);
});

it.each([
  ['/digest daily 9am Berlin tech', { name: 'digest', text: 'add daily 9am Berlin tech' }],
  ['digest every day at 9am Berlin', { name: 'digest', text: 'add every day at 9am Berlin' }],
  ['send me a digest every day at 9am Berlin', { name: 'digest wish' }],
  ['How do I schedule a digest every day?', { name: 'ask' }],
])('reads %j', (text, command) => {
  expect(parseCommand(text)).toMatchObject(command);
});
