import { type ErrorCode, errorMessage } from '../../errors.ts';
import { SourceError } from '../../knowledge/connector.ts';
import { hasStatus } from '../shared/request.ts';
import type { Scope } from './addresses.ts';
import type { Page } from './cache.ts';
import { MAX_REDIRECTS, type Site } from './site.ts';

const CHECK_URL = 'Check that `url` opens in a browser without a login. Only public pages can be read.';

function refuse(what: string, code: ErrorCode, remedy = CHECK_URL, cause?: unknown): never {
  throw new SourceError(`The start page ${what}`, { code, remedy, cause });
}

/** Fetches the start page, through redirects within the scope. Rejects with a SourceError if it cannot be had. */
export async function visitStart(site: Site, scope: Scope): Promise<{ url: string; page: Page }> {
  for (let [url, hops] = [scope.start, 0]; hops <= MAX_REDIRECTS; hops++) {
    if (site.robots.forbids(url))
      refuse('is forbidden by robots.txt', 'forbidden', 'Allow the user agent Newsdesk in the robots.txt of the site.');
    const visit = await site.visit(url, { mustAsk: true });
    if (visit.kind === 'page') return { url, page: visit.page };
    if (visit.kind === 'gone') refuse('is not found', 'not_found');
    if (visit.kind === 'failed') {
      const { error } = visit;
      if (error instanceof SourceError) throw error;
      const isRefused = hasStatus(error, 401, 403);
      refuse(`cannot be read: ${errorMessage(error)}`, isRefused ? 'auth' : 'unreadable', CHECK_URL, error);
    }
    url = visit.to;
    const target = url.split('?')[0];
    if (!scope.has(url))
      refuse(
        `redirects to ${target}, which is outside ${scope.root}/`,
        'not_found',
        `If that is the right site, set \`url\` to ${target} or to a folder above it.`,
      );
  }
  return refuse('redirects too often', 'malformed');
}

/** The error for a site that gave no document, going by its start page. */
export const nothingToRead = ({ omission }: Page) =>
  omission === 'script'
    ? new SourceError('The site needs JavaScript to show its text', {
        code: 'unreadable',
        remedy: "Publish an llms.txt that links to Markdown pages, or add the site's repository as a git source.",
      })
    : new SourceError('The site has no page with text that may be indexed', {
        code: 'not_found',
        remedy:
          'Check that the pages are below the path of `url`, and that neither robots.txt nor `noindex` bars them.',
      });
