import { extname } from 'node:path';
import { isArchive, isBinaryFormat, isPicture, readerFor } from '../../readers/formats.ts';

/** A dot in an address does not make it a file (`/v1.2`, `/fs.readFile`), so files are known by these lists. */
const ASSET = /\.(css|m?js|map|ico|svg|gif|avif|woff2?|ttf|eot|rss|atom|xml|ics|webmanifest)$|\/llms-\w+\.txt$/i;
const UNREADABLE =
  /\.(rtf|pages|ppt|key|xlsb?|numbers|msg|7z|rar|tar|t?gz|bz2|xz|exe|msi|dmg|pkg|deb|rpm|apk|iso|bin|jar|whl|epub|psd|mp[34]|m4[av]|mov|avi|mkv|webm|wav|ogg)$/i;

const FORMAT_BY_TYPE: [type: RegExp, format: string][] = [
  [/markdown/, 'md'],
  [/^text\/plain/, 'txt'],
  [/^text\/csv/, 'csv'],
  [/pdf/, 'pdf'],
  [/wordprocessingml/, 'docx'],
  [/spreadsheetml/, 'xlsx'],
  [/presentationml/, 'pptx'],
  [/opendocument/, 'odt'],
];

const pathOf = (url: string) => url.split('?')[0]?.replace(/^\w+:\/\/[^/]*/, '') ?? '';

export const extensionOf = (url: string) => extname(pathOf(url)).slice(1).toLowerCase();

/** Parts of a page's design, feeds, and the copy of a whole site in llms-full.txt. Nobody misses them. */
export const isAsset = (url: string) => ASSET.test(pathOf(url)) || isPicture(pathOf(url));
export const isUnreadable = (url: string) => UNREADABLE.test(pathOf(url));
export const isDownload = (url: string) => isBinaryFormat(pathOf(url)) || isArchive(pathOf(url));

/** The extension of the reader for a response, if there is one. */
export function formatOf(url: string, type: string, bytes: Buffer): string | undefined {
  const [extension, head] = [extensionOf(url), bytes.toString('latin1', 0, 200)];
  if (head.startsWith('%PDF-')) return 'pdf';
  if (/html/.test(type) || /^\s*<(!doctype html|html)/i.test(head)) return 'html';
  if (url.endsWith('/llms.txt')) return 'llms';
  if (extension && !/html?$/.test(extension) && (readerFor(pathOf(url)) || isArchive(pathOf(url)))) return extension;
  return FORMAT_BY_TYPE.find(([pattern]) => pattern.test(type))?.[1] ?? (type ? undefined : 'html');
}
