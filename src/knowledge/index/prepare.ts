import { basename, extname } from 'node:path';
import { hashContent } from '../../infra/fingerprint.ts';
import type { Content } from '../../readers/types.ts';
import { parseDate } from '../../text/dates.ts';
import { detectLanguage, type Language, terms } from '../../text/language.ts';
import { clip, oneLine, parseWebUrl } from '../../text/text.ts';
import { words } from '../../text/words.ts';
import { type Chunk, chunk } from './chunk.ts';

export interface PreparedPassage extends Chunk {
  /** The hash of the text that gets embedded, which is the key of its vector. */
  hash: string;
  /** Stemmed terms joined with spaces: `head` has those of the title and headings, `body` those of the text. */
  head: string;
  body: string;
}

export interface PreparedDocument {
  title: string;
  url?: string;
  date?: number;
  language: Language;
  passages: PreparedPassage[];
}

export const embeddingText = (title: string, { headings, text }: Pick<Chunk, 'headings' | 'text'>) =>
  [title, ...headings, text].join('\n');

/** Turns what a reader found into what the index stores. */
export function prepare(location: string, content: Content): PreparedDocument {
  const [first] = content.blocks;
  const topHeading = first?.kind === 'heading' && first.level === 1 ? first.text : undefined;
  const fileName = basename(location, extname(location)).replace(/[-_]+/g, ' ');
  const title = clip(oneLine(content.title || topHeading || fileName), 300);
  const chunks = chunk(content.blocks);
  const sample = chunks.slice(0, 20).map(({ text }) => text.slice(0, 500));
  const language = detectLanguage(words(sample.join(' ')));

  const passages = chunks.map(({ headings: path, ...rest }) => {
    const passage = { ...rest, headings: path.filter((heading) => heading !== title && heading !== topHeading) };
    // People ask by file name too, and front matter may word the title otherwise than the top heading does.
    const head = new Set(terms([title, ...path, /\p{L}{3}/u.test(fileName) ? fileName : ''].join('\n'), language));
    return {
      ...passage,
      hash: hashContent(embeddingText(title, passage)),
      head: [...head].join(' '),
      body: terms(passage.text, language).join(' '),
    };
  });
  return {
    title,
    url: parseWebUrl(content.url),
    date: content.date ?? parseDate(/\d{4}-\d\d-\d\d/.exec(location)?.[0]),
    language,
    passages,
  };
}
