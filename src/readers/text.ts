import { decodeText } from '../text/decode.ts';
import { oneLine } from '../text/text.ts';
import type { Block, Content } from './types.ts';

/** Decodes a file that should be text, and refuses one that is not. */
export function decodeTextFile(bytes: Buffer, declared?: string): string {
  const text = decodeText(bytes, declared);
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

function paragraphBlocks(paragraph: string): Block[] {
  const underlined = /^\s*(.+)\n([=-])\2{2,}[ \t]*(?:\n|$)/.exec(paragraph);
  if (underlined) {
    const heading: Block = {
      kind: 'heading',
      level: underlined[2] === '=' ? 1 : 2,
      text: oneLine(underlined[1] ?? ''),
    };
    return [heading, ...paragraphBlocks(paragraph.slice(underlined[0].length))];
  }
  return unwrap(paragraph.split('\n')).map((text) => ({ kind: 'text', text }));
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
