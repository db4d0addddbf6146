import { parseWebUrl } from '../../text/text.ts';
import { pathSegment } from '../shared/request.ts';

/** Parameters that track a visitor or name a session, and do not choose the content. */
const TRACKING = /^(utm_\w+|\w*clid|mc_[ce]id|_ga|_gl|_hs\w+|ref|ref_src|sid|\w*sess(ion)?_?id|session)(=|$)/i;
const PAGE_NAME = /\/[^/]*\.(x?html?|php|aspx?|jsp|mdx?|txt|pdf)$/i;
const LOGIN = /(^|[/._-])(log[_-]?[io]n|sign[_-]?in|sso|saml2?|o?auth2?|authorize)([/.]|$)/i;

/** The one form of a web address: without a login, fragment or tracking, and with its parameters in order. */
export function normalize(address: string | null | undefined, base?: string): string | undefined {
  const parsed = parseWebUrl(address, base);
  if (!parsed) return undefined;
  const { origin, pathname, search } = new URL(parsed);
  const parameters = search
    .slice(1)
    .split('&')
    .filter((parameter) => parameter && !TRACKING.test(parameter));
  return (
    origin + pathname.replace(/;jsessionid=[^/]*/i, '') + (parameters.length ? `?${parameters.sort().join('&')}` : '')
  );
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export type Scope = ReturnType<typeof createScope>;

/** The part of a site that is read: the start address's origin and path, or its folder if it names a file. */
export function createScope(address: string) {
  const start = normalize(address) ?? address;
  const { origin, pathname } = new URL(start);
  const folder = pathname.replace(PAGE_NAME, '').replace(/\/+$/, '');
  const root = origin + folder;
  return {
    start,
    origin,
    root,
    /** Takes a normalized address. */
    has: (url: string) => url.startsWith(root) && /^([/?]|$)/.test(url.slice(root.length)),
    /** The path that citations show. */
    pathOf(url: string): string {
      const { pathname, search } = new URL(url);
      const path = pathname.slice(folder.length).replace(/^$|\/$/, '/index') + search;
      return path
        .split('/')
        .filter(Boolean)
        .map((segment) => pathSegment(decode(segment)))
        .join('/');
    },
  };
}

export const isMarkdown = (url: string) => /\.mdx?$/i.test(url);

/** What a page and its Markdown twin have in common: `a/`, `a.html`, `a.md` and `a/index.html.md` all give `a`. */
export const twinKey = (url: string) => url.replace(/(\/(index)?)?(\.html?)?(\.mdx?)?$/i, '');

/** Whether a redirect seems to ask for a login. */
export const leadsToLogin = (from: string, to: string) =>
  LOGIN.test(to.split('?')[0] ?? '') && (!LOGIN.test(new URL(from).pathname) || to.includes('?'));
