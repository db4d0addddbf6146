import { findLinks } from '../../../src/text/text.ts';

const LINK = /(?:https?:\/\/|\bwww\.)[^\s"]+/gi;

/**
 * Removes the links of a result that come from the call's own arguments and from none of the `known` texts. An answer may
 * show the links of its evidence, so the model could otherwise make one that carries data out, and have a tool repeat it.
 */
export function withoutEchoedLinks(result: string, args: unknown, known: string[]): string {
  const knownLinks = new Set(known.flatMap(findLinks));
  const values = JSON.stringify(args, (_, value) => (typeof value === 'string' ? value.replace(/\s/g, ' ') : value));
  const madeUp = findLinks(values).filter((url) => !knownLinks.has(url));
  return result.replace(LINK, (link) =>
    findLinks(link).some((url) => madeUp.includes(url)) ? '(link removed)' : link,
  );
}
