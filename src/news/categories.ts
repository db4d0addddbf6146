import { closest } from '../text/spelling.ts';
import { fold } from '../text/words.ts';

/** The standard categories, with the other words that people use for them. */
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

/** The one of `categories` that `word` may be a slip for. Short words are too often one letter from each other. */
export function misspeltCategory(word: string, categories: string[]): string | undefined {
  const meant = word.length > 4 && closest(fold(word), [...categories, ...Object.values(STANDARD).flat()]);
  return meant && meant !== fold(word) ? categoryName(meant) : undefined;
}

export function categoryTitle(category: string): string {
  return category.replaceAll('-', ' ').replace(/^./u, (first) => first.toUpperCase());
}
