import { extname } from 'node:path';
import type { Reader } from './types.ts';

const markdown = async () => (await import('./markdown.ts')).readMarkdown;
const text = async () => (await import('./text.ts')).readText;

/** Readers load on first use, because some bring large libraries. */
const READERS: Record<string, () => Promise<Reader>> = {
  '.md': markdown,
  '.markdown': markdown,
  '.mdx': markdown,
  '.txt': text,
  '.text': text,
  '.rst': text,
};

export function readerFor(path: string): (() => Promise<Reader>) | undefined {
  return READERS[extname(path).toLowerCase()];
}
