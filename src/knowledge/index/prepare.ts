import { basename, dirname, extname } from 'node:path';
import { hashContent } from '../../infra/fingerprint.ts';
import type { Content } from '../../readers/types.ts';
import { parseDate } from '../../text/dates.ts';
import type { Language } from '../../text/language.ts';
import { memoize } from '../../text/memoize.ts';
import { clip, oneLine, parseWebUrl } from '../../text/text.ts';
import { detectTextLanguage, joinTerms } from './analyse.ts';
import { type Chunk, chunk } from './chunk.ts';

export interface PreparedPassage extends Chunk {
  /** The hash of the text that gets embedded, which is the key of its vector. */
  hash: string;
  /** Stemmed terms joined with spaces: `head` has those of the title, headings, path and keywords, `body` those of the text. */
  head: string;
  body: string;
}

export interface PreparedDocument extends Pick<Content, 'unread' | 'scannedPages'> {
  title: string;
  url?: string;
  date?: number;
  language: Language;
  passages: PreparedPassage[];
}

const MAX_CACHED_HEADS = 10;

export const embeddingText = (title: string, { headings, text }: Pick<Chunk, 'headings' | 'text'>) =>
  [title, ...headings, text].join('\n');

/** A file's or folder's name as a person would say it, without the id that Notion appends. */
const asWords = (name: string) => name.replace(/ [\da-f]{32}(_all)?$|\.zip$/i, '').replace(/[-_]+/g, ' ');

export const storedTitle = (title: string) => clip(oneLine(title), 300);

/** Turns what a reader found into what the index stores. */
export function prepare(location: string, content: Content): PreparedDocument {
  const [first] = content.blocks;
  const topHeading = first?.kind === 'heading' && first.level === 1 ? first.text : undefined;
  const fileName = asWords(basename(location, extname(location)));
  const title = storedTitle(content.title || topHeading || fileName);
  const chunks = chunk(content.blocks);
  const sample = chunks.slice(0, 20).map(({ text }) => text.slice(0, 500));
  const language = detectTextLanguage(sample.join(' '));

  // People ask by the names of files and folders too: "leave in Norway" may be Norway/leave.md.
  const names = [...dirname(location).split('/').map(asWords), fileName].filter((name) => /\p{L}{2}/u.test(name));
  const keywords = [...names, ...(content.keywords ?? [])];

  const headFor = memoize(MAX_CACHED_HEADS, (headings) =>
    [...new Set(joinTerms([title, headings, ...keywords].join('\n'), language).split(' '))].join(' '),
  );

  const passages = chunks.map(({ headings: path, page, text, url, date }) => {
    const headings = path.filter((heading) => heading !== title && heading !== topHeading);
    const hash = hashContent(embeddingText(title, { headings, text }));
    return { page, text, url, date, headings, hash, head: headFor(path.join('\n')), body: joinTerms(text, language) };
  });
  return {
    title,
    url: parseWebUrl(content.url),
    date: content.date ?? parseDate(/\d{4}-\d\d-\d\d/.exec(location)?.[0]),
    language,
    passages,
    unread: content.unread,
    scannedPages: content.scannedPages,
  };
}
