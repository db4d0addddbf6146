import type { Source } from '../../src/chat/types.ts';
import type { Excerpt } from '../../src/knowledge/types.ts';
import type { Badge, Story } from '../../src/news/types.ts';
import { maskSecrets } from '../../src/text/mask.ts';
import { clip, oneLine } from '../../src/text/text.ts';
import type { WebResult } from '../../src/web/types.ts';

/** Something that was retrieved for this question, under the number by which it may be cited. */
export interface EvidenceItem extends Source {
  text: string;
  /** The day on which a document was written or last changed. */
  date?: string;
  /** What belongs with the text and is not in it. */
  omitted?: string;
  /** Only some channels may see it. */
  isRestricted?: boolean;
  /** It came with a message, and is not one of the team's documents. */
  isAttachment?: boolean;
  /** A picture, as a data URL. */
  image?: string;
}

/** The tool of an MCP server that a result comes from. */
export interface ToolOrigin {
  server: string;
  tool: string;
  isRestricted: boolean;
}

const MAX_EXCERPT_CHARS = 600;

export const isToolOutput = ({ kind, location }: Source) => kind === 'web' && location.startsWith('tool:');

/** Everything retrieved for one question. An answer may cite nothing else. */
export function createEvidence() {
  const all: EvidenceItem[] = [];

  function add(raw: Omit<EvidenceItem, 'n' | 'excerpt'>): EvidenceItem {
    const found = { ...raw, text: maskSecrets(raw.text) };
    const known = all.find(
      ({ location, text, image }) => location === found.location && text === found.text && image === found.image,
    );
    if (known) return known;
    const item = { n: all.length + 1, ...found, excerpt: clip(oneLine(found.text), MAX_EXCERPT_CHARS) };
    all.push(item);
    return item;
  }

  return {
    all: all as readonly EvidenceItem[],
    addPassage: ({ title, location, headings, page, url, text, date, omitted, isRestricted }: Excerpt) =>
      add({
        kind: 'document',
        title,
        location,
        section: headings.join(' › ') || undefined,
        page,
        url,
        text,
        omitted,
        isRestricted,
        date: date ? new Date(date).toISOString().slice(0, 10) : undefined,
      }),
    addAttachment: (name: string, content: Pick<EvidenceItem, 'text' | 'omitted' | 'image'>) =>
      add({ kind: 'document', title: name, location: `attachment:${name}`, isAttachment: true, ...content }),
    addWebResult: ({ title, url, snippet }: WebResult, badge: Badge) =>
      add({ kind: 'web', title, location: url, url, badge, text: snippet }),
    addToolOutput: (name: string, text: string) => add({ kind: 'web', title: name, location: `tool:${name}`, text }),
    addServerOutput: ({ server, tool, isRestricted }: ToolOrigin, content: Pick<EvidenceItem, 'text' | 'omitted'>) =>
      add({ kind: 'web', title: server, location: `tool:${server}/${tool}`, isRestricted, ...content }),
    addStory({ title, url, source, publishedAt, summary, badge }: Story) {
      const byline = [source, publishedAt?.slice(0, 10)].filter(Boolean).join(', ');
      return add({
        kind: 'news',
        title,
        location: url,
        url,
        badge,
        text: `${summary ? `${title.replace(/(?<![.!?])$/, '.')} ${summary}` : title} (${byline})`,
      });
    },
  };
}

export type Evidence = ReturnType<typeof createEvidence>;
