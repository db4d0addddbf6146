import { createYielder } from '../../infra/async/yielder.ts';
import type { Robots } from '../../infra/http/robots.ts';
import type { Skipped } from '../../knowledge/connector.ts';
import { unsupportedCause } from '../../readers/formats.ts';
import { isMarkdown, type Scope } from './addresses.ts';
import { extensionOf, isAsset, isUnreadable } from './formats.ts';
import { createTrapDetector } from './traps.ts';

export interface Target {
  url: string;
  depth: number;
}

const MAX_COUNTED = 1000;
const EXAMPLES = 3;

/** The addresses that a crawl has yet to visit, breadth first, and those that it leaves out. */
export function createFrontier(scope: Scope, robots: Robots) {
  const seen = new Set<string>();
  // Markdown files come last, when it is known which of them are twins of pages.
  const [pages, markdown]: [Target[], Target[]] = [[], []];
  const [outside, forbidden, endless] = [new Set<string>(), new Set<string>(), new Set<string>()];
  const unsupported: Skipped[] = [];
  const isTrap = createTrapDetector();
  const pause = createYielder();
  const note = (set: Set<string>, url: string) => void (set.size < MAX_COUNTED && set.add(url));

  function admit(url: string, from?: Target & { isRepetitive: boolean }): undefined {
    if (seen.has(url) || outside.has(url) || isAsset(url)) return;
    if (!scope.has(url)) return note(outside, url);
    const depth = from ? from.depth + 1 : 0;
    if (robots.forbids(url)) return note(forbidden, url);
    if (from && isTrap({ from: from.url, to: url, depth, isRepetitive: from.isRepetitive })) return note(endless, url);
    seen.add(url);
    endless.delete(url);
    if (isUnreadable(url))
      unsupported.push({ location: scope.pathOf(url), cause: unsupportedCause(`file.${extensionOf(url)}`) });
    else (isMarkdown(url) ? markdown : pages).push({ url, depth });
  }

  function summarize(set: Set<string>, why: string): Skipped[] {
    const count = `${set.size}${set.size < MAX_COUNTED ? '' : ' or more'} ${set.size === 1 ? 'link' : 'links'}`;
    const examples = [...set].slice(0, EXAMPLES).join(', ');
    // The report puts the source's name before a location, so the brackets keep the count from reading as a path.
    return set.size > 0 ? [{ location: `(${count})`, cause: `${why}, such as ${examples}` }] : [];
  }

  return {
    seen,
    /** Without `from`, the site itself lists the links, and none is taken for a trap. */
    async add(links: string[], from?: Target & { isRepetitive: boolean }): Promise<void> {
      for (const url of links) {
        admit(url, from);
        await pause();
      }
    },
    next: (takesMarkdown: boolean) => pages.shift() ?? (takesMarkdown ? markdown.shift() : undefined),
    listSkipped: () => [
      ...unsupported,
      ...summarize(outside, `outside ${scope.root}/`),
      ...summarize(forbidden, 'forbidden by robots.txt'),
      ...summarize(endless, 'part of a calendar, a filter or another series that seems endless'),
    ],
  };
}
