import { badgesReply } from '../../src/chat/badges-reply.ts';
import { findNews, parseNewsRequest } from '../../src/chat/news-request.ts';
import { withApp } from '../app/app.ts';
import { type OutputOptions, print, printJson, printReply } from '../output/io.ts';

export const news = (words: string[], { limit, reasons, json }: OutputOptions & { limit: number; reasons?: boolean }) =>
  withApp(async (app) => {
    const { reply, stories, notices } = await findNews(parseNewsRequest(words.join(' '), app.news), app.news, {
      limit,
    });
    if (json) printJson({ stories, notices });
    else printReply(reply);
    if (!json && reasons && stories.length > 0) {
      print('');
      printReply(badgesReply(stories));
    }
    await app.news.waitForPolls();
  });
