import { getDomain } from 'tldts';

/** Hosts of other people's blogs that the public suffix list does not name. */
const SHARED_HOSTS =
  /(?:^|\.)([^.]+\.(?:medium|substack|tumblr|weebly|wordpress|typepad|livejournal|beehiiv)\.com|[^.]+\.ghost\.io)$/;

export const hostOf = (url: string) => new URL(url).hostname.replace(/^www\d?\.|\.$/g, '');

/** The registrable domain. On a shared host, each blog is a site of its own. */
export function siteOf(host: string): string {
  return SHARED_HOSTS.exec(host)?.[1] ?? getDomain(host, { allowPrivateDomains: true }) ?? host;
}

/** A host and its parents, nearest first, up to `top`. */
export function lineage(host: string, top = siteOf(host)): string[] {
  const labels = host.split('.');
  return labels.map((_, i) => labels.slice(i).join('.')).filter((name) => name.length >= top.length);
}
