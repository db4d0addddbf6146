import { errorMessage, NewsdeskError } from '../errors.ts';
import { type Settings, serviceUrl } from '../infra/config/schema.ts';
import type { Http } from '../infra/http/http.ts';
import type { Log } from '../infra/log.ts';
import { recordMetric } from '../infra/metrics.ts';
import { geminiUrl } from '../models/provider.ts';
import { parseDate } from '../text/dates.ts';
import { htmlToText } from '../text/html.ts';
import { withoutPersonalData } from '../text/mask.ts';
import { clip, oneLine, parseWebUrl } from '../text/text.ts';
import { brave } from './providers/brave.ts';
import { duckDuckGo } from './providers/duckduckgo.ts';
import { geminiSearch } from './providers/gemini.ts';
import type { RawResult, SearchProvider } from './providers/provider.ts';
import { searxng } from './providers/searxng.ts';
import { tavily } from './providers/tavily.ts';
import type { WebResult, WebSearch } from './types.ts';

/** The providers that the settings turn on, best first. */
export function createSearchProviders(settings: Settings, http: Http): SearchProvider[] {
  if (settings.WEB_SEARCH === 'off') return [];
  const tavilyUrl = serviceUrl(settings, 'TAVILY_URL', 'https://api.tavily.com');
  const braveUrl = serviceUrl(settings, 'BRAVE_URL', 'https://api.search.brave.com');
  const gemini = geminiUrl(settings);
  const duckDuckGoUrl = serviceUrl(settings, 'DUCKDUCKGO_URL', 'https://html.duckduckgo.com');
  return [
    settings.TAVILY_API_KEY && tavilyUrl && tavily(http, settings.TAVILY_API_KEY, tavilyUrl),
    settings.BRAVE_API_KEY && braveUrl && brave(http, settings.BRAVE_API_KEY, braveUrl),
    settings.SEARXNG_URL && searxng(http, settings.SEARXNG_URL),
    settings.GEMINI_GROUNDING &&
      settings.GEMINI_API_KEY &&
      gemini &&
      geminiSearch(http, settings.GEMINI_API_KEY, gemini),
    duckDuckGoUrl && duckDuckGo(http, duckDuckGoUrl),
  ].filter((provider) => typeof provider === 'object');
}

/** The strictest provider's limits. */
const MAX_QUERY_WORDS = 50;
const MAX_QUERY_CHARS = 400;

/** Tries each provider in turn until one has results. */
export function createWebSearch(providers: SearchProvider[], log: Log): WebSearch {
  return {
    providers: providers.map(({ name }) => name),
    async search(text, { limit = 5, ...options } = {}) {
      const query = clip(oneLine(withoutPersonalData(text)).split(' ', MAX_QUERY_WORDS).join(' '), MAX_QUERY_CHARS);
      const failures: string[] = [];
      let answered: string | undefined;
      for (const provider of providers) {
        try {
          const results = normaliseResults(await provider.search(query, { limit, ...options })).slice(0, limit);
          if (results.length > 0) return { provider: provider.name, results };
          answered = provider.name;
        } catch (error) {
          options.signal?.throwIfAborted();
          recordMetric({ kind: 'provider error', provider: provider.name });
          failures.push(`${provider.name}: ${errorMessage(error)}`);
          log.warn({ err: error, provider: provider.name }, 'Web search failed');
        }
      }
      if (!answered)
        throw new NewsdeskError(failures.join('; ') || 'no search provider is on', { code: 'unavailable' });
      return { provider: answered, results: [] };
    },
  };
}

function normaliseResults(raw: RawResult[]): WebResult[] {
  const results = new Map<string, WebResult>();
  for (const result of raw) {
    const url = parseWebUrl(result.url);
    if (!url || results.has(url)) continue;
    const time = parseDate(result.date);
    results.set(url, {
      title: clip(htmlToText(result.title ?? ''), 300) || new URL(url).hostname,
      url,
      snippet: clip(htmlToText(result.snippet ?? ''), 1500),
      publishedAt: time ? new Date(time).toISOString() : undefined,
    });
  }
  return [...results.values()];
}
