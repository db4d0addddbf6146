import { decodeHTML } from 'entities';
import { parseWebUrl } from '../../text/text.ts';
import { hostOf } from '../credibility/domains.ts';
import type { FeedItem } from './parse.ts';

const GOOGLE_HOST = /^google\.(com?\.)?[a-z]{2,3}$/;
const REDDIT_HOST = /(^|\.)(reddit\.com|redd\.it)$/;
/** Reddit's own links follow the post's text, which may imitate them. */
const REDDIT_FOOTER_CHARS = 3000;
/** The project in the path of a release or tag on GitHub, GitLab or Forgejo. */
const RELEASE_PATH = /^\/(?:[^/]+\/)+?([^/]+)\/(?:releases\/tag|-\/releases|-\/tags)\/\D*\d/;

/** Only the letters and digits, in lower case, for comparing a name with an address. */
export const squash = (text: string) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** Google Alerts link through a redirect, and end a title with the outlet's name. */
function fromGoogleAlert(item: FeedItem, link: URL): FeedItem {
  const url = parseWebUrl(link.searchParams.get('url') ?? link.searchParams.get('q'));
  if (!url) return item;
  const [, headline = '', credit = ''] = /^(.+) [-|] (.+)$/.exec(item.title) ?? [];
  const name = squash(credit.replace(/^The /, ''));
  const isCredit = name.length > 1 && squash(hostOf(url)).includes(name);
  return { ...item, url, via: link.href, title: isCredit ? headline : item.title, sourceName: undefined };
}

/** A post that shares an article stands for that article. Any other is from its subreddit. */
function fromReddit(item: FeedItem, link: URL, html: string): FeedItem {
  const links = [...html.slice(-REDDIT_FOOTER_CHARS).matchAll(/<a href="([^"]+)">\[link\]<\/a>/g)];
  const url = parseWebUrl(decodeHTML(links.at(-1)?.[1] ?? ''));
  return url && !REDDIT_HOST.test(hostOf(url))
    ? { ...item, url, via: link.href, sourceName: undefined }
    : { ...item, sourceName: /^\/(r\/\w+)/.exec(link.pathname)?.[1] };
}

/** A release is often titled with its version alone, which says nothing among other news. */
function fromRelease(item: FeedItem, project: string): FeedItem {
  const title = squash(item.title).includes(squash(project)) ? item.title : `${project} ${item.title}`.trim();
  return { ...item, title, sourceName: project };
}

/** Corrects the link, title and source of an item from a platform that hides them. `html` is its description. */
export function applyPlatformRules(item: FeedItem, html: string): FeedItem {
  if (!item.url) return item;
  const [link, host] = [new URL(item.url), hostOf(item.url)];
  if (GOOGLE_HOST.test(host) && link.pathname === '/url') return fromGoogleAlert(item, link);
  if (REDDIT_HOST.test(host)) return fromReddit(item, link, html);
  const project = RELEASE_PATH.exec(link.pathname.slice(0, 300))?.[1];
  return project ? fromRelease(item, project) : item;
}
