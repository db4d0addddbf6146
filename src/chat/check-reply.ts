import type { Check, Coverage } from '../news/check.ts';
import { detectSignals } from '../news/credibility/signals.ts';
import { buildCluster, type Report, toStory } from '../news/stories/story.ts';
import type { Story } from '../news/types.ts';
import { clip, count, escapeMarkdown, markdownLine, markdownLink, oneLine } from '../text/text.ts';
import type { Reply } from './types.ts';

const MAX_OTHERS = 5;
const SCOPE = 'This rates sourcing, not truth: it does not say whether an article is right.';

const NOT_FOUND: Record<Extract<Coverage['search'], string>, string> = {
  unneeded: '',
  done: 'I found no independent report of this story in the feeds or in a web search.',
  off: 'The feeds have no independent report of this story. I did not search the web, since automatic search is off.',
  private:
    'The feeds have no independent report of this story. I did not search the web, since the page is on a private host.',
};

const text = (value: string) => markdownLine(value, 300);

function describeCoverage({ others, search }: Coverage): string {
  if (typeof search === 'object')
    return `The feeds have no independent report of this story, and the web search failed (${search.error}), so I cannot tell who else reports it.`;
  if (others.length === 0) return NOT_FOUND[search];
  const reliable = others.filter(({ outlet }) => outlet.level === 'reliable').length;
  const unlisted = others.slice(MAX_OTHERS).map(({ outlet }) => outlet.name);
  return [
    `${search === 'done' ? 'A web search found' : 'The feeds have'} ${count(others.length, 'other independent outlet')} on this story, ${reliable || 'none'} rated reliable.`,
    ...(unlisted.length > 0 ? [`Besides those below: ${clip(unlisted.join(', '), 400)}.`] : []),
  ].join(' ');
}

/** One outlet's report as a story, with only that outlet's reasons and that headline's flags. */
function toOwnStory(report: Report): Story {
  const story = toStory(buildCluster([report]));
  const reasons = [...report.outlet.reasons, ...detectSignals(report.article).map(({ reason }) => reason)];
  return { ...story, summary: '', badge: { ...story.badge, reasons } };
}

/** The reply to "check": the outlet's badge, the headline's flags, and the other outlets as numbered stories. */
export function checkReply(check: Check): Reply {
  const { name, level, reasons } = check.outlet;
  const badge = [`**${text(name)}: ${level}**`, ...reasons.map((reason) => `- ${text(reason)}`)].join('\n');
  const reply = (...paragraphs: string[]) => ({ markdown: paragraphs.join('\n\n'), notices: [SCOPE] });
  if (check.kind === 'site') return reply(badge, "That is a home page. Give me an article's address to see more.");
  if (check.kind === 'unread')
    return reply(
      badge,
      `I could not read the page (${text(check.error)}), so I could not check its headline or look for other outlets. If the link leads on to another site, this badge is not that site's.`,
    );

  const { article, coverage } = check;
  const flags = detectSignals(article).map(({ flag, reason }) => `⚠️ ${flag}: ${reason}.`);
  const stories = coverage.others.slice(0, MAX_OTHERS).map(toOwnStory);
  const uncounted = `Not counted: ${count(coverage.uncounted, 'more article')} (same outlet or owner, syndicated copy, opinion or advertising).`;
  return {
    ...reply(
      `**${markdownLink(text(article.title), check.url)}**`,
      badge,
      flags.join('\n') || 'The headline shows no sign of clickbait, opinion or paid content.',
      escapeMarkdown(oneLine(`${describeCoverage(coverage)} ${coverage.uncounted > 0 ? uncounted : ''}`)),
    ),
    sections: stories.length > 0 ? [{ title: 'Also reported by', stories }] : [],
  };
}
