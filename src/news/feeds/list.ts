import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { SettingsError } from '../../errors.ts';
import { pathKind } from '../../infra/config/fields.ts';
import type { Settings } from '../../infra/config/schema.ts';
import type { AddressRules } from '../../infra/http/guarded.ts';
import { decodeText } from '../../text/decode.ts';
import { clip, parseWebUrl } from '../../text/text.ts';
import { categoryName } from '../categories.ts';
import { BUILT_IN_FEEDS } from './built-in.ts';
import { type ListEntry, opmlEntries } from './opml.ts';

export interface Feed {
  /** An http, https or file URL. */
  url: string;
  categories: string[];
  /** The line of the feed list on which it first appears. */
  line: number;
  /** For the feed that `url` names, if it is a web page. By default, any public address may be opened. */
  rules?: AddressRules;
}

export function loadFeeds(settings: Pick<Settings, 'FEEDS_FILE' | 'OFFLINE' | 'ALLOW_PRIVATE_HOSTS'>): Feed[] {
  const { FEEDS_FILE, OFFLINE, ALLOW_PRIVATE_HOSTS } = settings;
  if (!FEEDS_FILE) return OFFLINE ? [] : parseFeedList(BUILT_IN_FEEDS, '.');
  const rules = { privateHosts: ALLOW_PRIVATE_HOSTS, offline: OFFLINE };
  return parseFeedList(decodeText(readFileSync(FEEDS_FILE)), dirname(FEEDS_FILE)).map((feed) => ({ ...feed, rules }));
}

/** Reads OPML, or lines of "category URL-or-path". Paths are relative to `folder`. */
export function parseFeedList(text: string, folder: string): Feed[] {
  const feeds = new Map<string, Feed>();
  const errors: string[] = [];
  for (const { label, target, line } of /<(opml|outline)\b/i.test(text) ? opmlEntries(text) : lineEntries(text)) {
    const path = target.startsWith('file://') && URL.canParse(target) ? fileURLToPath(target) : resolve(folder, target);
    const url =
      parseWebUrl(target.replace(/^feed:\/\//i, 'https://')) ??
      (pathKind(path) === 'file' ? pathToFileURL(path).href : undefined);
    if (url) {
      const feed = feeds.get(url) ?? { url, categories: [], line };
      feeds.set(url, { ...feed, categories: [...new Set([...feed.categories, categoryName(label) || 'general'])] });
    } else
      errors.push(
        `FEEDS_FILE line ${line}: "${clip(maskCredentials(target), 80)}" is no web address and no file. Write "category URL-or-path".`,
      );
  }
  if (errors.length > 0) throw new SettingsError(errors.slice(0, 10));
  return [...feeds.values()];
}

const maskCredentials = (target: string) => target.replace(/^(\w+:\/\/)?.*@/s, '$1…@');

function lineEntries(text: string): ListEntry[] {
  return text.split('\n').flatMap((raw, i) => {
    const line = raw.replace(/(^|\s)#.*/, '').trim();
    const match = /^(?:(.*?)[\s,;]+)??(https?:\/\/\S+)$/i.exec(line) ?? /^(?:(\S+)\s+)?(.+)$/s.exec(line);
    return match ? { label: match[1] ?? '', target: match[2] ?? '', line: i + 1 } : [];
  });
}
