import { closest } from '../text/spelling.ts';
import { fold } from '../text/words.ts';

/** The standard categories and their synonyms. */
const STANDARD: Record<string, string[]> = {
  general: ['top', 'headlines', 'news'],
  world: ['international', 'global', 'foreign'],
  technology: ['tech'],
  finance: ['business', 'financial', 'markets', 'economy', 'money'],
  sports: ['sport'],
  science: ['sci', 'sciences'],
  health: ['medicine', 'medical'],
  entertainment: ['showbiz', 'movies', 'film', 'culture'],
};

export const STANDARD_CATEGORIES = Object.keys(STANDARD);

/** "Tech" gives "technology", and "United Kingdom" gives "united-kingdom". */
export function categoryName(label: string): string {
  const name = fold(label)
    .replace(/[^\p{L}\p{N}\p{M}]+/gu, ' ')
    .trim()
    .replaceAll(' ', '-');
  return STANDARD_CATEGORIES.find((category) => STANDARD[category]?.includes(name)) ?? name;
}

/** The category that `word` may be a typo for. Short words are skipped, since too many are one edit apart. */
export function suggestCategory(word: string, categories: string[]): string | undefined {
  const suggestion = word.length > 4 && closest(fold(word), [...categories, ...Object.values(STANDARD).flat()]);
  return suggestion && suggestion !== fold(word) ? categoryName(suggestion) : undefined;
}

export function categoryTitle(category: string): string {
  return category.replaceAll('-', ' ').replace(/^./u, (first) => first.toUpperCase());
}
