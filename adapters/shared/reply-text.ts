import type { Reply, ShownStory, Source } from '../../src/chat/types.ts';
import { DAY, HOUR, MINUTE } from '../../src/infra/clock.ts';
import type { Badge } from '../../src/news/types.ts';
import { clip, markdownLine, markdownLink, oneLine } from '../../src/text/text.ts';

// Formats a reply's sources, stories and notices as Markdown, the same for every platform.

const BADGES: Record<Badge['level'], string> = {
  reliable: '🟢 Reliable',
  mixed: '🟡 Mixed',
  caution: '🔴 Caution',
  satire: '🎭 Satire',
  unrated: '⚪ Unrated',
};

const MAX_OTHER_OUTLETS = 3;

export function badgeText({ level, flags }: Badge): string {
  return [BADGES[level], ...flags.map((flag) => `⚠️ ${flag}`)].join(' · ');
}

function age(publishedAt: string, now: number): string {
  const ms = now - Date.parse(publishedAt);
  if (ms < MINUTE) return 'just now';
  if (ms < HOUR) return `${Math.floor(ms / MINUTE)} min ago`;
  if (ms < 2 * DAY) return `${Math.floor(ms / HOUR)} h ago`;
  return ms < 60 * DAY ? `${Math.floor(ms / DAY)} days ago` : publishedAt.slice(0, 10);
}

function sourceLine({ n, kind, title, location, section, page, url, badge }: Source): string {
  const name = markdownLink(markdownLine(section ? `${title} › ${section}` : title, 160), url);
  const origin = kind === 'document' || !url ? location : new URL(location).hostname.replace(/^www\./, '');
  return [
    `\\[${n}\\] ${name}`,
    location.startsWith('attachment:') ? 'attached' : markdownLine(origin, 200),
    page && `page ${page}`,
    badge && badgeText(badge),
  ]
    .filter(Boolean)
    .join(' · ');
}

export const noticeLine = (notice: string) => markdownLine(notice, 1000);

export interface StoryText {
  /** The headline, and the summary if there is one. */
  main: string;
  /** Small print: badge, outlet, age and other outlets. */
  byline: string;
}

export function sectionTexts({ sections = [] }: Reply, now: number): { title: string; stories: StoryText[] }[] {
  let n = 0;
  return sections.map(({ title, stories }) => ({
    title: clip(oneLine(title), 120),
    stories: stories.map((story) => storyText(story, ++n, now)),
  }));
}

function storyText(
  { title, url, source, publishedAt, summary, badge, articles, isUpdate, related }: ShownStory,
  n: number,
  now: number,
): StoryText {
  const others = articles.filter(
    (article, i) => articles.findIndex((other) => other.source === article.source) === i && article.source !== source,
  );
  const named = others
    .slice(0, MAX_OTHER_OUTLETS)
    .map((article) => markdownLink(markdownLine(article.source, 40), article.url));
  const more = others.length > MAX_OTHER_OUTLETS ? ` and ${others.length - MAX_OTHER_OUTLETS} more` : '';
  const byline = [
    isUpdate && '🔄 Update',
    markdownLine(source, 60),
    publishedAt && age(publishedAt, now),
    badgeText({ ...badge, flags: [] }) + (badge.reasons[0] ? `: ${markdownLine(badge.reasons[0], 120)}` : ''),
    ...badge.flags.map((flag) => `⚠️ ${flag}`),
    named.length > 0 && `also ${named.join(', ')}${more}`,
  ];
  return {
    main: [
      `**${n}\\. ${markdownLink(markdownLine(title, 200), url)}**`,
      summary !== title && markdownLine(summary, 200),
    ]
      .filter(Boolean)
      .join('\n'),
    byline: [
      byline.filter(Boolean).join(' · '),
      related &&
        `📄 Related in your docs: ${markdownLink(markdownLine(related.title, 100), related.url)} (${markdownLine(related.location, 100)})`,
    ]
      .filter(Boolean)
      .join('\n'),
  };
}

/** The lines under an answer: its sources, and other pages worth opening. */
export function referenceLines({ sources = [], related = [] }: Reply): string[] {
  const pages = related.map(
    ({ title, location, url }) => `📄 ${markdownLink(markdownLine(title, 160), url)} · ${markdownLine(location, 200)}`,
  );
  return [
    ...sources.map(sourceLine),
    ...(pages.length > 0 ? [sources.length > 0 ? 'See also:' : 'The closest pages:', ...pages] : []),
  ];
}
