import { relative } from 'node:path';
import { count } from '../../src/text/text.ts';
import type { App } from '../app/app.ts';
import { platformsOn } from '../app/platforms.ts';

type StatusDeps = Pick<App, 'settings' | 'model' | 'web' | 'feeds' | 'gnews' | 'corpusDir' | 'config'>;

/** What is on, and how to turn on the rest. */
export function statusLines({ settings, model, web, feeds, gnews, corpusDir, config }: StatusDeps): string[] {
  const { slack, discord } = platformsOn(settings);
  const off = (how: string, offlineHow: string) =>
    `off. Set ${settings.OFFLINE ? `${offlineHow}, or unset OFFLINE` : how}.`;
  const folder = relative('.', corpusDir).startsWith('..') ? corpusDir : relative('.', corpusDir) || '.';
  const providers =
    web.providers.join(', ') + (web.providers.length > 0 && settings.WEB_SEARCH === 'ask' ? ', when asked' : '');
  const rows = {
    Documents: settings.CORPUS_DIR ? folder : `${folder}. Set CORPUS_DIR to use another folder.`,
    ...(config.sources.length > 0 && { Sources: config.sources.map(({ name }) => name).join(', ') }),
    Model:
      model?.name ??
      `off, so answers are quotations. Set ${settings.OFFLINE ? '' : 'OPENAI_API_KEY, GEMINI_API_KEY or '}OPENAI_BASE_URL.`,
    Web: settings.WEB_SEARCH === 'off' ? 'off, as WEB_SEARCH says.' : providers || off('SEARXNG_URL', 'SEARXNG_URL'),
    News:
      [feeds.length > 0 && count(feeds.length, 'feed'), gnews && 'GNews'].filter(Boolean).join(', ') ||
      off('FEEDS_FILE to a list with feeds in it', 'FEEDS_FILE'),
    Slack: slack ? 'on' : off('SLACK_BOT_TOKEN and SLACK_APP_TOKEN', 'its two tokens and SLACK_API_URL'),
    Discord: discord ? 'on' : off('DISCORD_TOKEN', 'DISCORD_TOKEN and DISCORD_API_URL'),
  };
  return Object.entries(rows).map(([name, state]) => `${name.padEnd(10)} ${state}`);
}
