import type { LookUpAccess } from '../../chat/look-up-access.ts';
import { errorMessage, UsageError } from '../../errors.ts';
import type { News } from '../../news/types.ts';
import { clip, parseWebUrl } from '../../text/text.ts';
import { fold } from '../../text/words.ts';
import type { Alerts, Subject } from '../alerts.ts';
import { feedFor } from '../compose.ts';
import type { NamedFeed } from '../subscriptions.ts';
import type { ActionRequest } from './request.ts';

export interface FeedDeps {
  news: Pick<News, 'probe'>;
  alerts: Alerts;
  lookUpAccess: LookUpAccess;
}

const MAX_FEEDS_PER_CHANNEL = 10;
const MAX_URL_CHARS = 1000;
/** An address with a scheme, or one that can be nothing else: "www.…", or a host with a path. "Node.js" is a topic. */
const ADDRESS = /(?<!\S)<?((?:[a-z]+:\/\/|www\.|(?:[\w-]+\.)+[a-z]{2,}\/)[^\s<>]*?)>?[,;.]?(?!\S)/gi;

/** Takes the addresses out of a command's text. */
export function takeUrls(text: string): [rest: string, urls: string[]] {
  const urls = [...text.matchAll(ADDRESS)].map(([, address = '']) => {
    const url = parseWebUrl(address.includes('://') ? address.replace(/^feed:/i, 'https:') : `https://${address}`);
    if (!url || url.length > MAX_URL_CHARS) throw new UsageError(`"${clip(address, 60)}" is not a web address.`);
    if (new URL(url).username || new URL(url).password)
      throw new UsageError('I do not follow an address that holds a login. The operator can add it in FEEDS_FILE.');
    return url;
  });
  return [text.replace(ADDRESS, ' ').trim(), [...new Set(urls)]];
}

/** Whether somebody means a topic or a feed by `name`, which may be its name, its address or its host. */
export function isMeant({ name, url }: Subject, typed: string): boolean {
  const bare = (address: string) => fold(address).replace(/^(https?:\/\/)?(www\.)?|\/?([?#].*)?$/g, '');
  if (fold(name) === fold(typed) || url === typed) return true;
  return url !== undefined && !typed.includes('?') && [bare(url), bare(new URL(url).host)].includes(bare(typed));
}

/** Returns a function that checks feeds before a channel follows them: the channel's limit, the guard, and that they can be read. */
export function createFeedOpener({ news, alerts, lookUpAccess }: FeedDeps) {
  return async (urls: string[], { message, adapter, all }: ActionRequest): Promise<NamedFeed[]> => {
    if (urls.length === 0) return [];
    const followed = [...all.flatMap(({ feeds = [] }) => feeds), ...(await alerts.list(message))];
    if (new Set([...followed.flatMap(({ url }) => url ?? []), ...urls]).size > MAX_FEEDS_PER_CHANNEL)
      throw new UsageError(`A channel can follow ${MAX_FEEDS_PER_CHANNEL} feeds at most. Unfollow one first.`);
    const access = await lookUpAccess(message, adapter);
    const open = async (url: string) => {
      const name = await news.probe(feedFor({ url }, access)).catch((error) => {
        throw new UsageError(`I cannot follow ${new URL(url).host}: ${errorMessage(error).replace(/\.$/, '')}.`);
      });
      return { url, name: clip(name, 80) };
    };
    return Promise.all(urls.map(open));
  };
}
