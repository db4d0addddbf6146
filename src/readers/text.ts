import { decodeText } from '../text/decode.ts';
import { oneLine } from '../text/text.ts';
import type { Block, Content } from './types.ts';

/** The codes that colour text in a terminal. They come along when output is pasted or saved. */
const COLOUR_CODE = /\p{Cc}(?<!\s)\[[\d;]*m/gu;

/** Decodes a file that should be text, and refuses one that is not. */
export function decodeTextFile(bytes: Buffer, declared?: string): string {
  const decoded = decodeText(bytes, declared);
  const text = decoded.includes('\x1b') ? decoded.replace(COLOUR_CODE, '') : decoded;
  const sample = text.slice(0, 10_000);
  if ((sample.match(/(?!\s)\p{Cc}/gu)?.length ?? 0) > 1 + sample.length / 50)
    throw new Error('it holds binary data, not text');
  return text.replaceAll('\0', '');
}

export function readText(bytes: Buffer): Content {
  return {
    blocks: decodeTextFile(bytes)
      .split(/\n\s*\n/)
      .flatMap(paragraphBlocks),
  };
}

/** A paragraph may start with headings, each underlined with `=` or `-`. */
function paragraphBlocks(paragraph: string): Block[] {
  const lines = paragraph.trimStart().split('\n');
  const headings: Block[] = [];
  let start = 0;
  for (; /^(={3,}|-{3,})[ \t]*$/.test(lines[start + 1] ?? ''); start += 2) {
    const level = lines[start + 1]?.startsWith('=') ? 1 : 2;
    headings.push({ kind: 'heading', level, text: oneLine(lines[start] ?? '') });
  }
  return [...headings, ...unwrap(lines.slice(start)).map((text) => ({ kind: 'text', text }) as const)];
}

/** Joins lines that were wrapped at a margin. Short lines and list items keep their breaks. */
export function unwrap(lines: string[]): string[] {
  const joined: string[] = [];
  let previous = '';
  for (const line of lines.map(oneLine).filter(Boolean)) {
    const startsItem = /^([-*•▪◦]|\d+[.)])\s/.test(line);
    const continues = previous && !startsItem && (previous.length >= 55 || /^\p{Ll}/u.test(line));
    if (continues) joined[joined.length - 1] += ` ${line}`;
    else joined.push(line);
    previous = line;
  }
  return joined;
}
