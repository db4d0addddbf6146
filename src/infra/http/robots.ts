import { createRequire } from 'node:module';
import { SECOND } from '../clock.ts';
import { HttpError } from './http.ts';

/** What a site's robots.txt asks of Newsdesk. */
export interface Robots {
  forbids(url: string): boolean;
  /** The pause between two requests, or 0. */
  delayMs: number;
  sitemaps: string[];
}

interface Parsed {
  isDisallowed(url: string, agent: string): boolean | undefined;
  getCrawlDelay(agent: string): number | undefined;
  getSitemaps(): string[];
}
// robots-parser's type declarations do not match its CommonJS export.
const parse = (url: string, text: string): Parsed => createRequire(import.meta.url)('robots-parser')(url, text);

const AGENT = 'Newsdesk';
const MAX_CHARS = 500_000;

/** A missing robots.txt (4xx) allows everything. A server or network error does not, so this then rejects. */
export async function loadRobots(origin: string, download: (url: string) => Promise<string>): Promise<Robots> {
  const address = `${origin}/robots.txt`;
  const text = await download(address).catch((error) =>
    error instanceof HttpError && (error.status ?? 500) < 500 ? '' : Promise.reject(error),
  );
  const rules = parse(address, text.slice(0, MAX_CHARS));
  return {
    forbids: (url) => rules.isDisallowed(url, AGENT) === true,
    delayMs: Math.max(0, rules.getCrawlDelay(AGENT) ?? 0) * SECOND,
    sitemaps: rules.getSitemaps(),
  };
}
