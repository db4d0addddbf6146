import type { Block } from '../../readers/types.ts';
import { sentences } from '../../text/sentences.ts';
import { clip, parseWebUrl } from '../../text/text.ts';

export interface Chunk {
  headings: string[];
  page?: number;
  /** The link and date of the record that it belongs to, if that has its own. */
  url?: string;
  date?: number;
  /** One block per line. */
  text: string;
}

/** A block up to this size is never divided. */
export const MAX_CHUNK_CHARS = 2400;
/** Blocks of one section and page are gathered up to this size. */
const TARGET_CHARS = 1200;
const MAX_HEADING_CHARS = 300;

/** Cuts a document along its structure: a chunk never crosses a heading or a page. */
export function chunk(blocks: Block[]): Chunk[] {
  const chunks: Chunk[] = [];
  let path: Extract<Block, { kind: 'heading' }>[] = [];
  let open: Chunk | undefined;

  blocks.forEach((block, i) => {
    if (block.kind === 'heading') {
      path = path.filter(({ level }) => level < block.level);
      const next = blocks[i + 1];
      open = undefined;
      // A heading with nothing under it is indexed as text, or it would be lost.
      if (!next || (next.kind === 'heading' && next.level <= block.level)) add(block.text);
      path.push({ ...block, text: clip(block.text, MAX_HEADING_CHARS) });
      open = undefined;
    } else {
      if (block.alone) open = undefined;
      add(block.text, block.page);
    }
  });

  function add(text: string, page?: number): void {
    for (const piece of divide(text)) {
      // A short lead-in, such as a title line or "You need:", stays with what follows it.
      const room = open && open.text.length < TARGET_CHARS / 4 ? MAX_CHUNK_CHARS + TARGET_CHARS / 4 : TARGET_CHARS;
      if (open && open.page === page && open.text.length + piece.length < room) {
        open.text += `\n${piece}`;
      } else {
        const record = path.findLast(({ url, date }) => url || date);
        open = { headings: path.map((heading) => heading.text), page, text: piece };
        if (record) Object.assign(open, { url: parseWebUrl(record.url), date: record.date });
        chunks.push(open);
      }
    }
  }
  return chunks;
}

/** Divides an oversized block into pieces of about equal size, between sentences where it can. */
function divide(text: string): string[] {
  if (text.length <= MAX_CHUNK_CHARS) return [text];
  if (text.includes('\n'))
    return text
      .split('\n')
      .filter((line) => line.trim())
      .flatMap(divide);
  const size = text.length / Math.ceil(text.length / (MAX_CHUNK_CHARS * 0.75));
  const pieces = [''];
  // Intl.Segmenter slows down on very long input, so it gets 20,000 characters at a time.
  for (const stretch of text.match(/.{1,20000}(?:[.!?。]\s|$)|.{1,20000}/gsu) ?? []) {
    for (const part of sentences(stretch).flatMap(splitLongSentence)) {
      const last = pieces.at(-1) ?? '';
      if (last.length >= size || last.length + part.length >= MAX_CHUNK_CHARS) pieces.push(part);
      else pieces[pieces.length - 1] = `${last} ${part}`.trim();
    }
  }
  return pieces.filter(Boolean);
}

const splitLongSentence = (sentence: string) => sentence.match(/\S.{0,1100}(?=\s|$)|\S.{0,1100}/gsu) ?? [];
