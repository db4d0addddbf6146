import { unwrap } from '../../readers/text.ts';
import type { Block, Content } from '../../readers/types.ts';

const MAX_NAMED_PAGES = 10;

export function namePages(pages: number[]): string {
  if (pages.length > MAX_NAMED_PAGES) return `${pages.length} pages from ${pages[0]} to ${pages.at(-1)}`;
  return `${pages.length === 1 ? 'page' : 'pages'} ${pages.join(', ')}`;
}

const pageOf = (block: Block) => (block.kind === 'text' ? (block.page ?? 0) : 0);

/** Puts the text that OCR found in its place among the pages. `scannedPages` is left with those that still wait. */
export function withRecognisedText(content: Content, recognised: Map<number, string>, hasPages: boolean): Content {
  const { blocks, scannedPages = [], unread = [] } = content;
  const done = scannedPages.filter((page) => recognised.has(page));
  if (done.length === 0) return content;
  const added = done.flatMap((page) => {
    // OCR also sees what was typed onto a scan, which the reader has already.
    const typed = blocks.flatMap((block) => (pageOf(block) === page ? block.text : [])).join(' ');
    return (recognised.get(page) ?? '')
      .split('\n\n')
      .flatMap((paragraph) => unwrap(paragraph.split('\n').filter((line) => !typed.includes(line))))
      .map((text): Block => ({ kind: 'text', text, page: hasPages ? page : undefined }));
  });
  const blank = hasPages ? done.filter((page) => !recognised.get(page)) : [];
  return {
    ...content,
    blocks: [...blocks, ...added].sort((a, b) => pageOf(a) - pageOf(b)),
    scannedPages: scannedPages.filter((page) => !recognised.has(page)),
    unread: blank.length > 0 ? [...unread, `OCR found no legible text on ${namePages(blank)}`] : unread,
  };
}
