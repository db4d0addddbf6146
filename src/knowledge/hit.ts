import type { Passage } from './types.ts';

/** A passage as `newsdesk search --json` and the MCP server give it. */
export const toHit = ({ location, title, headings, text, score, page, url }: Passage) => ({
  location,
  title,
  section: headings.join(' › ') || undefined,
  excerpt: text,
  score,
  page,
  url,
});
