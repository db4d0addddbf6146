import type { Question } from '../../src/chat/assistant.ts';
import { errorMessage, NewsdeskError } from '../../src/errors.ts';
import { keepOutOfLog, type Log } from '../../src/infra/log.ts';
import { explainStorageFailure } from '../../src/infra/storage/failures.ts';
import { clip, oneLine } from '../../src/text/text.ts';
import type { Trace } from '../trace.ts';
import type { EvidenceItem } from './evidence.ts';

export interface Quote {
  text: string;
  item: EvidenceItem;
  /** What belongs with the text and is not quoted. */
  omitted?: string;
  /** For a quotation from a document, how far its score is above the threshold for quoting. */
  confidence?: number;
}

export interface SearchResult {
  items: EvidenceItem[];
  /** Why the search could not be made. */
  error?: string;
  /** The parts of documents that answer, if any do. */
  quotes?: Quote[];
}

const ACTIVITIES = {
  documents: 'Searching the documents',
  document: 'Reading a document',
  web: 'Searching the web',
  page: 'Reading a page',
  news: 'Looking through the news',
  stories: 'Reading the story',
  tool: 'Using a tool',
};

/** Runs one question's searches: each is shown as progress, traced and logged, and cached, and a failure becomes a result. */
export function createSearchRunner(
  { trace, log, progress }: { trace: Trace; log: Log } & Pick<Question, 'progress'>,
  onFound: (items: EvidenceItem[]) => void,
) {
  const cache = new Map<string, Promise<SearchResult>>();
  /** Why the latest search of each kind could not be made. */
  const errors = new Map<string, string | undefined>();

  function search(
    step: keyof typeof ACTIVITIES,
    query: string,
    run: () => Promise<SearchResult & { outcome: string }>,
  ): Promise<SearchResult> {
    async function attempt() {
      const end = trace.startSpan(step);
      keepOutOfLog(query);
      progress?.step(ACTIVITIES[step]);
      const found = await run().catch((err) => {
        // The reply names an expected failure, such as a page that may not be opened. Any other may be a bug.
        log[err instanceof NewsdeskError ? 'debug' : 'warn']({ err, search: step }, 'Search failed');
        const error = explainStorageFailure(err) ? 'my storage has a fault' : errorMessage(err);
        return { items: [], error, outcome: `failed (${errorMessage(err)})` };
      });
      errors.set(step, found.error);
      onFound(found.items);
      const ms = end(`"${clip(oneLine(query), 200)}": ${found.outcome}`);
      log.debug(
        { search: step, results: Math.max(found.items.length, ('quotes' in found && found.quotes?.length) || 0), ms },
        'Search finished',
      );
      return found;
    }
    const key = `${step} ${query}`;
    const result = cache.get(key) ?? attempt();
    cache.set(key, result);
    return result;
  }

  return { search, errors };
}
