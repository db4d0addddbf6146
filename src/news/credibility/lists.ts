import { UsageError } from '../../errors.ts';
import { csvRows } from '../../text/csv.ts';
import { clip } from '../../text/text.ts';
import type { Badge } from '../types.ts';
import { addressKey } from './domains.ts';

export type ListKind = 'lin' | 'cred' | 'wikipedia' | 'team';

/** One list's ratings, by domain or by domain and path, on the list's own scale. */
export interface RatingList {
  kind: ListKind;
  entries: Record<string, string>;
}

const GITHUB = 'https://raw.githubusercontent.com';

export const OPEN_LISTS = {
  lin: `${GITHUB}/hauselin/domain-quality-ratings/main/data/domain_pc1.csv`,
  cred: `${GITHUB}/aloth/cred-1/main/data/cred1_current.csv`,
  wikipedia: `${GITHUB}/kynoptic/wikipedia-reliable-sources/main/wikipedia-reliable-sources.goggle`,
};

export const scoreToLevel = (score: number): Badge['level'] =>
  score >= 0.7 ? 'reliable' : score >= 0.45 ? 'mixed' : 'caution';

/** Detects the format and parses any of the three open lists, or a team's own CSV. */
export function parseRatings(text: string): RatingList {
  if (/^\$(boost|downrank|discard)\b.*site=/m.test(text)) return { kind: 'wikipedia', entries: goggleEntries(text) };
  const rows = csvRows(text.replace(COMMENT, '')).map((row) => row.map((cell) => cell.trim()));
  const headerAt = rows.slice(0, 20).findIndex((row) => findColumn(row, DOMAIN) >= 0);
  const header = rows[headerAt]?.map((name) => name.toLowerCase()) ?? [];
  const body = rows.slice(headerAt + 1);
  const column = (name: string) =>
    Object.fromEntries(
      body.flatMap((row) => {
        const [key, value] = [addressKey(row[header.indexOf('domain')] ?? ''), row[header.indexOf(name)]];
        return key && value ? [[key, value]] : [];
      }),
    );
  if (header.includes('pc1')) {
    const scores = Object.entries(column('pc1')).map(([key, score]) => [key, Number(score.replace(',', '.'))] as const);
    return {
      kind: 'lin',
      entries: Object.fromEntries(
        scores.filter(([, score]) => score >= 0).map(([key, score]) => [key, score.toFixed(2)]),
      ),
    };
  }
  if (header.includes('credibility_score') && header.includes('category'))
    return { kind: 'cred', entries: column('category') };
  return { kind: 'team', entries: teamEntries(header, body) };
}

/** Parses a Brave Goggle's first section, which is Wikipedia's rated tables. The rest is mined from references. */
function goggleEntries(text: string): Record<string, string> {
  const [before = '', first = ''] = text.split(/^! Source:.*$/m);
  const rules = [...(before + first).matchAll(/^\$(boost|downrank|discard)[=\d]*,site=(\S+)/gm)];
  return Object.fromEntries(rules.map(([, verdict = '', site = '']) => [addressKey(site) ?? site, verdict]));
}

/** Accepted column names, by priority: next to a "Rating" column, "Category" means the outlet's subject. */
const DOMAIN = ['domain', 'url', 'website', 'host', 'site'];
const RATING = ['level', 'rating', 'badge', 'verdict', 'trust', 'credibility', 'reliability', 'score', 'category'];
const NOTE = ['note', 'reason', 'comment'];
const COLUMNS_HELP = 'A ratings file needs the columns "domain" and "level", and may have "note".';
/** A comment line. A lone "#" cell is not one: it heads a column of row numbers. */
const COMMENT = /^\uFEFF?[ \t]*#(?![,;\t]).*\r?\n?/gm;

/** The index of the first of `names` in the header, or -1. Also matches "Domain name" and "Trust level". */
function findColumn(header: string[], names: string[]): number {
  const patterns = names.map((name) => new RegExp(`^${name}s?([ _-]?(name|address|level|score|rating))?$`, 'i'));
  return patterns.map((pattern) => header.findIndex((cell) => pattern.test(cell))).find((at) => at >= 0) ?? -1;
}

const LEVEL_WORDS: Record<Badge['level'], RegExp> = {
  reliable: /^(reliable|trusted|high|good)$/i,
  mixed: /^(mixed|medium)$/i,
  caution: /^(caution|unreliable|low|poor|bad|fake)$/i,
  satire: /^satire$/i,
  unrated: /^(unrated|unknown)$/i,
};

function teamLevel(value: string): string | undefined {
  const score = /^(0|1)?([.,]\d+)?$/.test(value) && value ? Number(value.replace(',', '.')) : undefined;
  if (score !== undefined) return score <= 1 ? scoreToLevel(score) : undefined;
  return Object.entries(LEVEL_WORDS).find(([, pattern]) => pattern.test(value))?.[0];
}

/** Each value is a level, then perhaps a space and the team's note. With no header, the columns are in that order. */
function teamEntries(header: string[], rows: string[][]): Record<string, string> {
  const [domainAt, ratingAt, noteAt] = [DOMAIN, RATING, NOTE].map((names, i) =>
    header.length > 0 ? findColumn(header, names) : i,
  );
  if (ratingAt === -1 || header.length + rows.length === 0) throw new UsageError(COLUMNS_HELP);
  const errors: string[] = [];
  const entries = rows.map((row) => {
    const [domain = '', rating = '', note = ''] = [domainAt, ratingAt, noteAt].map((at) => row[at ?? -1]);
    const [key, level] = [addressKey(domain), teamLevel(rating)];
    if (!key) errors.push(`"${clip(domain, 60)}" is not a domain.`);
    else if (!level)
      errors.push(
        `${key}: "${clip(rating, 60)}" is not reliable, mixed, caution, satire, unrated or a score from 0 to 1.`,
      );
    return [key, `${level} ${clip(note, 200)}`.trim()];
  });
  if (errors.length > 0 && header.length === 0) errors.unshift(COLUMNS_HELP);
  if (errors.length > 0) throw new UsageError(['Nothing was imported:', ...errors.slice(0, 10)].join('\n  - '));
  return Object.fromEntries(entries);
}
