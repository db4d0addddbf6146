import { type Check, ok, warning } from '../../../adapters/shared/check.ts';
import { errorCode, errorMessage } from '../../../src/errors.ts';
import type { Database } from '../../../src/infra/storage/database.ts';
import { loadHnswlib } from '../../../src/knowledge/vectors/hnswlib.ts';
import { count } from '../../../src/text/text.ts';

/** A scan of this many bytes of vectors takes about 30 ms of a core, which is more than all the rest of a search. */
const MAX_SCANNED_BYTES = 80e6;

/** Says so if the optional hnswlib-node cannot be used, and warns once the corpus needs it. */
export function checkVectorIndex(db: Database): Check[] {
  const error = loadHnswlib();
  if (!(error instanceof Error)) return [];
  const { vectors = 0, bytes = 0 } =
    db
      .prepare<[], { vectors: number; bytes: number }>(
        'SELECT count(*) AS vectors, total(length(vector)) AS bytes FROM vectors',
      )
      .get() ?? {};
  const cause =
    errorCode(error) === 'MODULE_NOT_FOUND'
      ? 'is not installed'
      : `does not load (${errorMessage(error).split('\n')[0]})`;
  const state = `hnswlib-node ${cause}, so each search scans all ${count(vectors, 'vector')}.`;
  return [
    bytes > MAX_SCANNED_BYTES
      ? warning(
          `${state} The corpus has outgrown that, and searches are slow.`,
          'Install python3, make and a C++ compiler, then install Newsdesk again (in a checkout: npm ci).',
        )
      : ok(`${state} That is fast enough for this corpus.`),
  ];
}
