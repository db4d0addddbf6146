import { jsonrepair } from 'jsonrepair';
import type { z } from 'zod';

/** Some models write their reasoning into the reply, and some servers drop the opening tag. */
export function withoutReasoning(text: string): string {
  return text
    .replace(/<(think|thinking|thought|reasoning)>[\s\S]*?<\/\1>/gi, '')
    .replace(/^\s*<(think|thinking|thought|reasoning)>[\s\S]*/im, '')
    .replace(/^[\s\S]*<\/(think|thinking|thought|reasoning)>/i, '')
    .trim();
}

/** Reads JSON as models write it: fenced, amid prose, with trailing commas, or cut short. Undefined if it cannot be. */
export function parseModelJson<T>(reply: string, schema: z.ZodType<T>): T | undefined {
  const text = withoutReasoning(reply);
  const open = /[[{][\s\S]*/.exec(/```(?:json)?([\s\S]*?)(```|$)/.exec(text)?.[1] ?? text)?.[0] ?? '';
  for (const candidate of [open.replace(/[^\]}]*$/, ''), open]) {
    try {
      const parsed = schema.safeParse(JSON.parse(jsonrepair(candidate)));
      if (parsed.success) return parsed.data;
    } catch {
      // The other cut may do.
    }
  }
  return undefined;
}
