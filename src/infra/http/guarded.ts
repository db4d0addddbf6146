import { NewsdeskError } from '../../errors.ts';
import { parseWebUrl } from '../../text/text.ts';
import type { Http, HttpRequest, HttpResponse } from './http.ts';

/** Which addresses may be opened when someone other than the operator supplies them. */
export interface AddressRules {
  /** Hosts that may be opened even though they are not public, as "host" or "host:port". */
  privateHosts: string[];
  /** If true, only `privateHosts` may be opened. */
  offline: boolean;
}

const MAX_REDIRECTS = 5;

export const isListedHost = (url: URL, hosts: string[]) =>
  hosts.some((host) => [url.host, url.hostname].includes(host.toLowerCase()));

/** Fetches an untrusted address. Every redirect gets the same checks, and its own request from `requestFor`, which may refuse it. */
export async function fetchGuarded(
  http: Http,
  address: string,
  { privateHosts, offline }: AddressRules,
  requestFor: (url: URL) => HttpRequest | Promise<HttpRequest>,
): Promise<HttpResponse> {
  let next = parseWebUrl(address);
  for (let hops = 0; next && hops <= MAX_REDIRECTS; hops++) {
    const url = new URL(next);
    const isAllowed = isListedHost(url, privateHosts);
    if (offline && !isAllowed) throw new NewsdeskError(`OFFLINE forbids opening ${url.host}`, { code: 'forbidden' });
    const response = await http(url, { ...(await requestFor(url)), redirect: 'manual', publicOnly: !isAllowed });
    const location = response.status >= 300 && response.status !== 304 && response.headers.get('location');
    if (!location) return response;
    next = parseWebUrl(location, url.href);
  }
  throw new NewsdeskError(next ? 'it redirects too often' : 'it leads to something other than a web address', {
    code: 'malformed',
  });
}
