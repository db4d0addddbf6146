import { BlockList, isIP } from 'node:net';
import type { Dispatcher } from 'undici';
import { NewsdeskError, rootErrorMessage } from '../../errors.ts';
import { SECOND } from '../clock.ts';
import type { Settings } from '../config/schema.ts';

export interface OutgoingProxy {
  /** The proxy through which `url` is reached, or undefined if it is reached directly. */
  urlFor(url: URL): string | undefined;
  /** Routes each request directly or through its proxy, for libraries that do not use the global dispatcher. */
  dispatcher: Dispatcher;
}

type ProxySettings = Pick<Settings, 'HTTPS_PROXY' | 'HTTP_PROXY' | 'NO_PROXY'>;

/** A socket that is reconnecting has no deadline of its own, so a proxy that never answers would keep the bot offline. */
const TUNNEL_TIMEOUT_MS = 15 * SECOND;

let current: OutgoingProxy | undefined;

/** Undefined unless a proxy is set. */
export const currentProxy = () => current;

/** An entry of NO_PROXY is "*", a range such as 10.0.0.0/8, or a host with its subdomains and perhaps a port. */
function isExempt(url: URL, entry: string): boolean {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const [network = '', bits] = entry.split('/');
  if (bits !== undefined) {
    const family = isIP(network) === 6 ? 'ipv6' : 'ipv4';
    if (!isIP(network) || !(Number(bits) <= (family === 'ipv6' ? 128 : 32))) return false;
    const range = new BlockList();
    range.addSubnet(network, Number(bits), family);
    return range.check(host, family);
  }
  const [, name = '', port] =
    (isIP(entry) ? ['', entry] : /^\*?\.?\[?(.*?)\]?(?::(\d+))?$/.exec(entry.toLowerCase())) ?? [];
  const isSameHost = entry === '*' || host === name || host.endsWith(`.${name}`);
  return isSameHost && (!port || port === (url.port || (url.protocol === 'https:' ? '443' : '80')));
}

/** The proxy for an http or https URL. HTTP_PROXY serves both where it is the only one that is set. */
export function chooseProxy(url: URL, { HTTPS_PROXY, HTTP_PROXY, NO_PROXY }: ProxySettings): string | undefined {
  if (NO_PROXY.some((entry) => isExempt(url, entry))) return undefined;
  return url.protocol === 'https:' ? (HTTPS_PROXY ?? HTTP_PROXY) : HTTP_PROXY;
}

/** undici by itself sends nothing for a user name without a password. */
const basicAuthOf = ({ username, password }: URL) =>
  username ? `Basic ${Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64')}` : undefined;

/** Routes every `fetch` of the process by the proxy settings, so that the SDKs and the operator's own tools follow them. */
export async function useProxy(settings: ProxySettings): Promise<void> {
  if (!settings.HTTPS_PROXY && !settings.HTTP_PROXY) return;
  const { Agent, Pool, ProxyAgent, setGlobalDispatcher } = await import('undici');
  const agents = new Map<string, Dispatcher>();
  const urlFor = (url: URL) => chooseProxy(url, settings);

  const dispatcher = new Agent().compose((direct) => (request, handler) => {
    const uri = urlFor(new URL(request.origin ?? ''));
    if (!uri) return direct(request, handler);
    // Proxies often allow tunnels to port 443 alone, so plain HTTP is forwarded. A WebSocket always needs a tunnel.
    const proxyTunnel = Boolean(request.upgrade);
    const key = `${uri} ${proxyTunnel}`;
    const agent =
      agents.get(key) ??
      new ProxyAgent({
        uri,
        proxyTunnel,
        token: basicAuthOf(new URL(uri)),
        clientFactory: (origin, options) => new Pool(origin, { ...options, headersTimeout: TUNNEL_TIMEOUT_MS }),
      });
    agents.set(key, agent);
    return agent.dispatch(request, handler);
  });
  setGlobalDispatcher(dispatcher);
  current = { urlFor, dispatcher };
}

/** Rejects if a WebSocket's host is behind a proxy that blocks it. It opens no WebSocket. */
export async function checkProxyReaches(socketUrl: string): Promise<void> {
  const url = new URL(socketUrl.replace(/^ws/, 'http'));
  if (!current?.urlFor(url)) return;
  try {
    const { body } = await current.dispatcher.request({
      origin: url.origin,
      path: '/',
      method: 'HEAD',
      headersTimeout: TUNNEL_TIMEOUT_MS,
    });
    await body.dump();
  } catch (error) {
    throw new NewsdeskError(`the proxy does not let ${url.hostname} be reached (${rootErrorMessage(error)})`, {
      code: 'network',
      cause: error,
    });
  }
}
