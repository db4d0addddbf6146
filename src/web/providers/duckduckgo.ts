import { DomUtils, parseDocument } from 'htmlparser2';
import { NewsdeskError } from '../../errors.ts';
import type { Http } from '../../infra/http/http.ts';
import { parseWebUrl } from '../../text/text.ts';
import type { SearchProvider } from './provider.ts';

const hasClass = (name: string) => (element: { attribs: Record<string, string> }) =>
  element.attribs.class?.split(/\s+/).includes(name) ?? false;

/** DuckDuckGo has no API, so this scrapes its plain HTML page. */
export function duckDuckGo(http: Http, baseUrl: string): SearchProvider {
  return {
    name: 'DuckDuckGo',
    async search(query, { news, signal }) {
      // A word that starts with "!" would redirect to another site.
      const q = query.replace(/(^|\s)[!\\]+/g, '$1');
      const body = new URLSearchParams({ q, b: '', kl: 'wt-wt', ...(news && { df: 'w' }) });
      const response = await http(`${baseUrl.replace(/\/html$/, '')}/html/`, { method: 'POST', body, signal });
      const page = parseDocument(response.text()).children;
      if (response.status === 202 || DomUtils.getElementById('challenge-form', page)) {
        throw new NewsdeskError('it asked for proof of being human', { code: 'forbidden' });
      }

      const results = DomUtils.findAll(hasClass('result'), page).filter((result) => !hasClass('result--ad')(result));
      if (results.length === 0 && !DomUtils.getElementById('links', page))
        throw new NewsdeskError('it sent no result page', { code: 'malformed' });
      return results.map(({ children }) => {
        const [link, snippet] = ['result__a', 'result__snippet'].map((name) =>
          DomUtils.findOne(hasClass(name), children),
        );
        return {
          title: link && DomUtils.getInnerHTML(link),
          url: unwrapRedirect(link?.attribs.href),
          snippet: snippet && DomUtils.getInnerHTML(snippet),
        };
      });
    },
  };
}

/** Unwraps DuckDuckGo's redirect URL. */
function unwrapRedirect(href?: string): string | undefined {
  const address = parseWebUrl(href, 'https://duckduckgo.com');
  return address && (new URL(address).searchParams.get('uddg') ?? address);
}
