import { newsReply, parseNewsQuery } from '../../src/chat/news-reply.ts';
import { withApp } from '../app.ts';
import { type OutputOptions, printJson, printReply } from '../io.ts';

export const news = (words: string[], { limit, json }: OutputOptions & { limit: number }) =>
  withApp(async (app) => {
    const query = { ...parseNewsQuery(words.join(' '), app.news), limit };
    const result = await app.news.stories(query);
    if (json) printJson(result);
    else printReply(newsReply(query, result));
  });
