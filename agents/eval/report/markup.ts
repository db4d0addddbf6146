import { escapeUTF8 } from 'entities';

export interface Markup {
  readonly source: string;
}

type Part = Markup | string | number | false | null | Part[];

function sourceOf(part: Part): string {
  if (part === false || part === null) return '';
  if (Array.isArray(part)) return part.map(sourceOf).join('');
  return typeof part === 'object' ? part.source : escapeUTF8(String(part));
}

/** A template that escapes whatever is placed in it, unless that was itself made by this template. */
export const html = (literals: TemplateStringsArray, ...parts: Part[]): Markup => ({
  source: literals.map((literal, i) => literal + sourceOf(parts[i] ?? null)).join(''),
});
