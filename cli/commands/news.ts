import { badgesReply } from '../../src/chat/badges-reply.ts';
import { newsReply, parseNewsQuery } from '../../src/chat/news-reply.ts';
import { withApp } from '../app/app.ts';
import { type OutputOptions, print, printJson, printReply } from '../output/io.ts';

export const news = (words: string[], { limit, reasons, json }: OutputOptions & { limit: number; reasons?: boolean }) =>
  withApp(async (app) => {
    const query = { ...parseNewsQuery(words.join(' '), app.news), limit };
    const result = await app.news.stories(query);
    if (json) printJson({ stories: result.stories, notices: result.notices });
    else printReply(newsReply(query, result));
    if (!json && reasons && result.stories.length > 0) {
      print('');
      printReply(badgesReply(result.stories));
    }
    await app.news.waitForPolls();
  });
