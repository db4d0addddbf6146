import { getDomain } from 'tldts';

/** Blog hosting domains that are missing from the public suffix list. */
const SHARED_HOSTS =
  /(?:^|\.)([^.]+\.(?:medium|substack|tumblr|weebly|wordpress|typepad|livejournal|beehiiv)\.com|[^.]+\.ghost\.io)$/;

export const hostOf = (url: string) => new URL(url).hostname.replace(/^www\d?\.|\.$/g, '');

/** The registrable domain. On a shared host, each blog is a site of its own. */
export function siteOf(host: string): string {
  return SHARED_HOSTS.exec(host)?.[1] ?? getDomain(host, { allowPrivateDomains: true }) ?? host;
}

/** A host and its parents, nearest first, up to `top`. */
export function hostAndParents(host: string, top = siteOf(host)): string[] {
  const labels = host.split('.');
  return labels.map((_, i) => labels.slice(i).join('.')).filter((name) => name.length >= top.length);
}

/** Normalises a domain from a list or a user to its lookup key: "example.org" or "example.org/news". */
export function addressKey(address: string): string | undefined {
  const url = `https://${address.trim().replace(/^https?:\/\/|^\*\./i, '')}`;
  if (!URL.canParse(url) || !hostOf(url).includes('.')) return undefined;
  return hostOf(url) + new URL(url).pathname.toLowerCase().replace(/(?<!\/)\/+$/, '');
}

/** The lookup keys for a URL's rating, the most specific first. None is broader than the page's own site. */
export function ratingKeys(url: string): string[] {
  const folders = new URL(url).pathname.toLowerCase().split('/').slice(0, 4);
  const paths = folders.map((_, i) => folders.slice(0, folders.length - i).join('/'));
  return hostAndParents(hostOf(url)).flatMap((host) => paths.map((path) => host + path));
}
