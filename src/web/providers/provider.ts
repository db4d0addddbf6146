import { z } from 'zod';
import { NewsdeskError } from '../../errors.ts';
import type { WebQuery } from '../types.ts';

/** A result as the provider sent it: the text may hold HTML, and the URL is not validated. */
export interface RawResult {
  title?: string | null;
  url?: string | null;
  snippet?: string | null;
  date?: string | null;
}

export interface SearchProvider {
  readonly name: string;
  search(query: string, options: WebQuery & { limit: number }): Promise<RawResult[]>;
}

export function parseBody<T>(schema: z.ZodType<T>, body: unknown): T {
  const parsed = schema.safeParse(body);
  if (!parsed.success) throw new NewsdeskError('its answer has an unexpected form', { code: 'malformed' });
  return parsed.data;
}

export const optionalText = z.string().nullish();
