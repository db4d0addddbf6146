import { jsonrepair } from 'jsonrepair';
import type { z } from 'zod';

/** Reads JSON as models write it: fenced, amid prose, with trailing commas, or cut short. Undefined if it cannot be. */
export function parseModelJson<T>(text: string, schema: z.ZodType<T>): T | undefined {
  const open = /[[{][\s\S]*/.exec(/```(?:json)?([\s\S]*?)(```|$)/.exec(text)?.[1] ?? text)?.[0] ?? '';
  for (const candidate of [open.replace(/[^\]}]*$/, ''), open]) {
    try {
      const parsed = schema.safeParse(JSON.parse(jsonrepair(candidate)));
      if (parsed.success) return parsed.data;
    } catch {
      // Try the next candidate.
    }
  }
  return undefined;
}
