import pg from 'pg';
import { fromSql, toSql } from 'pgvector';
import { DAY, SECOND } from '../../infra/clock.ts';
import { fingerprint } from '../../infra/fingerprint.ts';
import { KEEP_UNUSED_DAYS, type VectorStore } from './store.ts';

/** pgvector's limit for an indexed `vector` column. For `halfvec` it is twice this. */
const MAX_INDEXED_DIMENSIONS = 2000;
const QUERY_TIMEOUT_MS = 3 * SECOND;

/** Vectors in Postgres, a table per model, which replicas share so that each text is embedded once. */
export function sharedVectorStores(url: string): {
  open(model: string, dimensions: number): VectorStore;
  close(): Promise<void>;
} {
  const pool = new pg.Pool({
    connectionString: url,
    max: 4,
    connectionTimeoutMillis: QUERY_TIMEOUT_MS,
    query_timeout: 60 * SECOND,
  });
  // An idle connection that drops is replaced at the next query.
  pool.on('error', () => {});
  const queryWithTimeout = (text: string, values: unknown[]) =>
    pool.query({ text, values, query_timeout: QUERY_TIMEOUT_MS } as pg.QueryConfig);

  function open(model: string, dimensions: number): VectorStore {
    const table = `newsdesk_vectors_${Buffer.from(fingerprint(model), 'base64url').toString('hex', 0, 8)}`;
    const type = dimensions > MAX_INDEXED_DIMENSIONS ? 'halfvec' : 'vector';
    const index = `CREATE INDEX IF NOT EXISTS ${table}_hnsw ON ${table} USING hnsw (embedding ${type}_ip_ops)`;
    let ready: Promise<unknown> | undefined;
    // Others change the table too, so each process checks all of its passages at its start, and then daily.
    let [mark, checkedAt] = [0, Date.now()];

    /** Creates the table first if need be. After a failure it may be gone, so everything is checked again. */
    async function run(text: string, values?: unknown[]) {
      try {
        // The advisory lock keeps replicas that start together from racing to create the extension and the table.
        ready ??= pool.query(`
          SELECT pg_advisory_xact_lock(hashtext('newsdesk'));
          CREATE EXTENSION IF NOT EXISTS vector;
          CREATE TABLE IF NOT EXISTS ${table} (hash text PRIMARY KEY, embedding ${type}(${dimensions}) NOT NULL, added timestamptz NOT NULL DEFAULT now());
          ALTER TABLE ${table} ADD COLUMN IF NOT EXISTS used timestamptz NOT NULL DEFAULT now();
          ${dimensions <= 2 * MAX_INDEXED_DIMENSIONS ? index : ''}`);
        await ready;
        return await pool.query(text, values);
      } catch (error) {
        [ready, mark] = [undefined, 0];
        throw error;
      }
    }

    return {
      embeddedThrough() {
        if (Date.now() - checkedAt >= DAY) [mark, checkedAt] = [0, Date.now()];
        return mark;
      },

      advance(from, to) {
        if (mark === from) mark = to;
      },

      async missing(hashes) {
        // Each replica renews its own vectors daily, so that none drops what only another uses.
        await run(`UPDATE ${table} SET used = now() WHERE used < now() - interval '1 day' AND hash = ANY ($1)`, [
          hashes,
        ]);
        const { rows } = await run(`SELECT hash FROM ${table} WHERE hash = ANY ($1)`, [hashes]);
        const present = new Set(rows.map(({ hash }) => hash));
        return hashes.filter((hash) => !present.has(hash));
      },

      async add(vectors) {
        const columns = [vectors.map(([hash]) => hash), vectors.map(([, vector]) => toSql([...vector]))];
        await run(
          `INSERT INTO ${table} SELECT hash, value::${type} FROM unnest($1::text[], $2::text[]) AS given (hash, value) ON CONFLICT DO NOTHING`,
          columns,
        );
      },

      async prune() {
        await run(`DELETE FROM ${table} WHERE used < now() - interval '${KEEP_UNUSED_DAYS} days'`);
      },

      async nearest(query, limit, hidden) {
        // The HNSW index would pick neighbours before the filter applies, so "+ 0" forces an exact scan.
        const order = `(embedding <#> $1)${hidden.size > 0 ? ' + 0' : ''}`;
        const { rows } = await queryWithTimeout(
          `SELECT hash FROM ${table} WHERE hash <> ALL ($2) ORDER BY ${order} LIMIT $3`,
          [toSql([...query]), [...hidden], limit],
        );
        return rows.map(({ hash }) => hash);
      },

      async get(hashes) {
        const { rows } = await queryWithTimeout(`SELECT hash, embedding FROM ${table} WHERE hash = ANY ($1)`, [hashes]);
        return new Map(rows.map(({ hash, embedding }) => [hash, Float32Array.from(fromSql(embedding) as number[])]));
      },
    };
  }

  return { open, close: () => pool.end() };
}
