import { errorMessage } from '../../errors.ts';
import type { DocumentRef, Listing, Skipped } from '../../knowledge/connector.ts';
import { isMarkdown, type Scope, twinKey } from './addresses.ts';
import type { Page } from './cache.ts';
import { extensionOf } from './formats.ts';

const NEEDS_SCRIPT =
  "it needs JavaScript to show its text; publish an llms.txt, or add the site's repository as a git source";

/** The documents of a crawl, one for each text. `known` has the paths of the indexed pages, by their address. */
export function createFindings(scope: Scope, known: Map<string, string>) {
  const byText = new Map<string, { document: DocumentRef; url: string; canonical?: string }>();
  const wordings = new Set<string>();
  /** The twin keys of the pages whose Markdown copy is not wanted. */
  const covered = new Set<string>();
  const [shells, withdrawn, skipped]: [string[], string[], Skipped[]] = [[], [], []];
  const isTwin = (url: string) => isMarkdown(url) && covered.has(twinKey(url));

  function toDocument(url: string, version: string, { format, bytes }: Page): DocumentRef {
    const id = scope.pathOf(url);
    const isNamed = extensionOf(url) === format && id.toLowerCase().endsWith(`.${format}`);
    // Last-Modified often moves at every request, so it is no date of the content.
    return { id, key: url, url, version, bytes, modified: 0, format: isNamed ? undefined : format };
  }

  return {
    count: () => byText.size,
    isTwin,
    isNew: ({ hashes }: Page) => hashes !== undefined && !byText.has(hashes.text),
    withdraw: (url: string) => void withdrawn.push(url),

    /** Reports a page that could not be read. What the index has of it stays. */
    fail(url: string, error: unknown): void {
      const path = known.get(url);
      if (path && !isMarkdown(url)) covered.add(twinKey(url));
      skipped.push({ location: path ?? scope.pathOf(url), cause: errorMessage(error), ...(path && { isKept: true }) });
    },

    add(url: string, page: Page): { isDuplicate: boolean; isRepetitive: boolean } {
      const { hashes, omission, canonical } = page;
      if (!isMarkdown(url) && (hashes || omission === 'noindex')) covered.add(twinKey(url));
      if (omission === 'script') shells.push(url);
      if (omission === 'noindex') withdrawn.push(url);
      if (omission === 'noindex') skipped.push({ location: scope.pathOf(url), cause: 'it is marked noindex' });
      if (!hashes) return { isDuplicate: false, isRepetitive: true };

      // Among equal pages, the canonical one is cited, else one without a query, else the one that is cited already.
      const rival = byText.get(hashes.text);
      const rank = (address: string) =>
        4 * Number(address === (rival?.canonical ?? canonical)) +
        2 * Number(!address.includes('?')) +
        Number(known.has(address));
      const wins = !rival || rank(url) > rank(rival.url);
      if (wins) byText.set(hashes.text, { document: toDocument(url, hashes.version, page), url, canonical });
      if (rival) withdrawn.push(wins ? rival.url : url);
      const isRepetitive = wordings.has(hashes.wording);
      wordings.add(hashes.wording);
      return { isDuplicate: rival !== undefined, isRepetitive };
    },

    toListing(): Listing & { withdrawn: string[] } {
      const kept = [...byText.values()].filter(({ url }) => !isTwin(url));
      const readable = new Set(kept.map(({ url }) => twinKey(url)));
      const unread = shells.filter((url) => !readable.has(twinKey(url)));
      return {
        documents: kept.map(({ document }) => document),
        skipped: [...skipped, ...unread.map((url) => ({ location: scope.pathOf(url), cause: NEEDS_SCRIPT }))],
        withdrawn,
      };
    },
  };
}
