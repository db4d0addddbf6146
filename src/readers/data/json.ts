/** Data as JSON and YAML hold it. Numbers are kept as text. */
export type Value = string | boolean | null | Value[] | { [key: string]: Value };

export const MAX_DEPTH_LEVELS = 100;
export const TOO_DEEP = `it is nested more than ${MAX_DEPTH_LEVELS} levels deep`;

export const isRecord = (value?: Value): value is Record<string, Value> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A string, a number, a bracket, a comment or a trailing comma. Ends are optional, so that no search is repeated. */
const TOKEN =
  /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d+(?:\.\d+)?(?:e[-+]?\d+)?|NaN|-?Infinity|[[\]{}]|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|,(?=\s*[\]}])/gi;

/**
 * Parses JSON, with the comments and trailing commas of settings files, and Python's NaN. Undefined if it is not JSON.
 * Numbers stay as they are written: a double would round a long id, and turn version 1.10 into 1.1.
 */
export function parseJson(json: string): Value | undefined {
  let depth = 0;
  let deepest = 0;
  const quoted = json.replace(TOKEN, (token) => {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth--;
    else if (!token.startsWith('"')) return /^[/,]/.test(token) ? '' : `"${token}"`;
    deepest = Math.max(deepest, depth);
    return token;
  });
  // Many broken lines leave as many brackets open, without any nesting.
  if (deepest > MAX_DEPTH_LEVELS && depth === 0) throw new Error(TOO_DEEP);
  try {
    return depth === 0 ? JSON.parse(quoted) : undefined;
  } catch {
    return undefined;
  }
}
