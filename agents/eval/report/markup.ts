import { escapeUTF8 } from 'entities';

export interface Markup {
  readonly source: string;
}

type Part = Markup | string | number | false | null | Part[];

function serialise(part: Part): string {
  if (part === false || part === null) return '';
  if (Array.isArray(part)) return part.map(serialise).join('');
  return typeof part === 'object' ? part.source : escapeUTF8(String(part));
}

/** A tagged template that HTML-escapes every value, except markup that it produced itself. */
export const html = (literals: TemplateStringsArray, ...parts: Part[]): Markup => ({
  source: literals.map((literal, i) => literal + serialise(parts[i] ?? null)).join(''),
});
