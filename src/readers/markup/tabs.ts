import { escapeMarkdown, oneLine } from '../../text/text.ts';
import type { Block } from '../types.ts';

/** A Unicode noncharacter, which no document holds. It starts the paragraph that marks a change of tab. */
const TAB_MARK = '\ufdd0';
/** Below the six levels that a document's own headings can have. */
const TAB_HEADING_LEVEL = 7;

/** Markdown that says which tabs the following text lies in. With no labels, it lies in none. */
export const tabMarker = (labels: string[]) => TAB_MARK + escapeMarkdown(labels.join(', '));

const markedLabel = (block?: Block) => (block?.text.startsWith(TAB_MARK) ? block.text.slice(1).trim() : undefined);

/**
 * Turns tab markers into headings, so that every passage of a tab carries its label. After the tabs, the section's own
 * heading is repeated, or what follows would count as part of the last tab.
 */
export function withTabHeadings(blocks: Block[], title?: string): Block[] {
  let section: Block | undefined = title ? { kind: 'heading', level: 1, text: oneLine(title) } : undefined;
  return blocks.flatMap((block, i): Block | Block[] => {
    const [label, next] = [markedLabel(block), blocks[i + 1]];
    if (label === undefined) {
      if (block.kind === 'heading') section = block;
      return block.text.includes(TAB_MARK) ? { ...block, text: block.text.replaceAll(TAB_MARK, '') } : block;
    }
    if (!next || markedLabel(next) !== undefined) return [];
    if (!label) return section && next.kind === 'text' ? section : [];
    // With no heading to return to, a heading could not be ended.
    return section
      ? { kind: 'heading', level: TAB_HEADING_LEVEL, text: label }
      : { kind: 'text', text: `${label}:`, alone: true };
  });
}
