import { NewsdeskError } from '../../errors.ts';
import { MAX_DOCUMENT_BYTES } from '../../readers/formats.ts';
import { type Api, isRefusal } from './api.ts';
import { type Child, convertMarkdown } from './markdown.ts';
import { renderHead } from './properties.ts';
import type { Page } from './schemas.ts';

export interface PageContent {
  /** Ordinary Markdown: the title, the properties and the body. */
  text: string;
  children: Child[];
  /** Notion refused some of its blocks. */
  isPartial: boolean;
}

/** Puts a block's Markdown in the place of its `<unknown/>` tag, or at the end if no tag names it. */
function insertBlock(markdown: string, id: string, block: string): string {
  const tag = new RegExp(String.raw`^(\t*)<unknown [^>\n]*${id.replaceAll('-', '-?')}[^>\n]*>`, 'm');
  if (!tag.test(markdown)) return `${markdown}\n${block}`;
  return markdown.replace(tag, (_, tabs: string) => block.replace(/^/gm, tabs));
}

/** Reads a page, with the blocks that Notion left out of its first answer. Undefined if it is gone or not shared. */
export async function fetchContent(api: Api, page: Page): Promise<PageContent | undefined> {
  const asked = new Set([page.id]);
  let [length, isPartial] = [0, false];

  async function fetchMarkdown(id: string): Promise<string | undefined> {
    const answer = await api.markdown(id);
    if (!answer) return undefined;
    let { markdown } = answer;
    length += markdown.length;
    if (length > MAX_DOCUMENT_BYTES)
      throw new NewsdeskError(`it is larger than the limit of ${MAX_DOCUMENT_BYTES / 1e6} MB`, { code: 'too_large' });
    isPartial ||= answer.truncated && answer.unknown_block_ids.length === 0;
    for (const blockId of answer.unknown_block_ids) {
      if (asked.has(blockId)) continue;
      asked.add(blockId);
      try {
        markdown = insertBlock(markdown, blockId, (await fetchMarkdown(blockId)) ?? '');
      } catch (error) {
        if (!isRefusal(error)) throw error;
        isPartial = true;
      }
    }
    return markdown;
  }

  const source = await fetchMarkdown(page.id);
  if (source === undefined) return undefined;
  const { markdown, children } = convertMarkdown(source);
  return { text: `${renderHead(page)}\n\n${markdown}\n`, children, isPartial };
}
