import { badgeText } from '../shared/reply-text.ts';
import type { AskResult, NewsResult, SearchResult } from './schemas.ts';

// The results as plain text, since many clients show their model nothing else.

type Place = AskResult['related'][number] & { section?: string; page?: number };

const join = (separator: string, parts: unknown[]) => parts.filter(Boolean).join(separator);

/** Marks every line as quoted, so that a document's text cannot pass for the start of another result. */
const quote = (text: string) => (text ? text.replace(/^/gm, '> ') : '');

const describePlace = ({ title, section, location, page, url }: Place) =>
  join(' · ', [join(' › ', [title, section]), location, page && `page ${page}`, url !== location && url]);

export const searchText = ({ hits }: SearchResult) =>
  hits.map((hit, i) => `${i + 1}. ${describePlace(hit)}\n${quote(hit.excerpt)}`).join('\n\n') || 'No passage matches.';

export const askText = ({ answer, sources, related }: AskResult) =>
  join('\n\n', [
    answer,
    ...sources.map(({ n, badge, excerpt, ...place }) =>
      join('\n', [`[${n}] ${describePlace(place)}`, badge && badgeText(badge), quote(excerpt)]),
    ),
    related.length > 0 && join('\n- ', ['Related pages:', ...related.map(describePlace)]),
  ]);

export const newsText = ({ stories, notices }: NewsResult) =>
  join('\n\n', [
    ...stories.map(({ title, url, source, publishedAt, summary, badge, articles }, i) =>
      join('\n', [
        join(' · ', [`${i + 1}. ${title}`, source, publishedAt, url]),
        join(': ', [badgeText(badge), badge.reasons.join('; ')]),
        quote(summary),
        ...articles.filter((other) => other.url !== url).map((other) => `Also: ${other.source} · ${other.url}`),
      ]),
    ),
    ...notices,
  ]) || 'There are no stories.';
