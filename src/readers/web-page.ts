import { DomUtils, parseDocument } from 'htmlparser2';
import { parseDate } from '../text/dates.ts';
import { oneLine } from '../text/text.ts';
import { extractBlocks } from './html.ts';
import { decodeTextFile } from './text.ts';
import type { Content } from './types.ts';

export const declaredCharset = (bytes: Buffer) =>
  /<meta[^>]+charset=["']?([\w-]+)/i.exec(bytes.toString('latin1', 0, 4096))?.[1];

export function readWebPage(bytes: Buffer): Content {
  const page = parseDocument(decodeTextFile(bytes, declaredCharset(bytes))).children;
  const find = (tag: string, attribute?: string, value?: RegExp) =>
    DomUtils.findOne(
      ({ name, attribs }) => name === tag && (!attribute || Boolean(value?.test(attribs[attribute] ?? ''))),
      page,
    );
  const meta = (name: RegExp) => (find('meta', 'property', name) ?? find('meta', 'name', name))?.attribs.content;
  const [title, main] = [find('title'), find('main')];
  return {
    title: title ? oneLine(DomUtils.textContent(title)) : undefined,
    url: find('link', 'rel', /^canonical$/i)?.attribs.href,
    date: parseDate(meta(/modified/i) ?? meta(/published_time|^(dc\.)?date$/i)),
    blocks: extractBlocks(main ? [main] : page),
  };
}
