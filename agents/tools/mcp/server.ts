import { errorMessage, NewsdeskError } from '../../../src/errors.ts';
import { MINUTE, SECOND, systemClock } from '../../../src/infra/clock.ts';
import type { McpServerConfig } from '../../../src/infra/config/file-schema.ts';
import { hideSecrets, type Log } from '../../../src/infra/log.ts';
import { maskSecrets } from '../../../src/text/mask.ts';
import { clip, oneLine } from '../../../src/text/text.ts';
import type { ToolOutput } from '../../retrieval/searches.ts';
import type { Connection } from './connection.ts';
import { readResult } from './result.ts';
import { type Selection, type ServerTool, selectTools, type ToolRoom } from './select.ts';

/** The tools are listed again this often, which finds a server that hangs, or that announces no changes. */
const RELIST_MS = MINUTE;
const MIN_RELIST_MS = SECOND / 4;
const FIRST_PAUSE_MS = SECOND;
const MAX_PAUSE_MS = 2 * MINUTE;
/** A server that has stayed up this long starts again with the shortest pause. */
const STABLE_MS = MINUTE;
const MIN_SECRET_CHARS = 8;

export interface ServerDeps {
  /** The working folder of a program. */
  folder?: string;
  room: ToolRoom;
  secrets: string[];
  log: Log;
}

export type ServerStatus = ({ isUp: true; protocol?: string } & Selection) | { isUp: false; cause: string };

/** Keeps one server connected and its tools current, and restarts it with back-off. */
export function superviseServer(config: McpServerConfig, { folder, room, secrets, log }: ServerDeps) {
  const stopping = new AbortController();
  let status: ServerStatus = { isUp: false, cause: 'it is still starting' };
  let connection: Connection | undefined;
  let relist = new AbortController();
  let firstAttempt: Promise<void> | undefined;

  const withSecrets = (values: string[]) => [
    ...secrets,
    ...values.map((value) => value.replace(/^(Bearer|Basic) /i, '')).filter(({ length }) => length >= MIN_SECRET_CHARS),
  ];
  const sent = [...Object.values(config.headers), ...(config.url ? new URL(config.url).searchParams.values() : [])];
  // A variable may be a plain setting that results mention, but an error can do without any of them.
  const [hiddenInResults, hiddenInErrors] = [withSecrets(sent), withSecrets([...sent, ...Object.values(config.env)])];
  function explain(error: unknown): string {
    const masked = maskSecrets(hideSecrets(errorMessage(error), hiddenInErrors).slice(0, 2000));
    return clip(oneLine(masked.replace(/\p{C}/gu, ' ')), 300);
  }

  /** Connects, and follows the list of tools until the connection fails. */
  async function serve(onListed: () => void): Promise<void> {
    const { createConnection } = await import('./connection.ts');
    stopping.signal.throwIfAborted();
    const current = createConnection(config, folder, () => relist.abort());
    connection = current;
    current.ended.addEventListener('abort', () => relist.abort());
    await current.open();
    for (;;) {
      relist = new AbortController();
      const selection = selectTools(await current.listTools(), config.tools, room);
      if (!status.isUp) log.info({ server: config.name, tools: selection.offered.length }, 'MCP server connected');
      status = { isUp: true, protocol: current.protocol(), ...selection };
      onListed();
      await systemClock.sleep(MIN_RELIST_MS, current.ended);
      await systemClock.sleep(RELIST_MS, relist.signal);
    }
  }

  async function keepServing(onAttempt: () => void): Promise<void> {
    for (let pauseMs = FIRST_PAUSE_MS; !stopping.signal.aborted; pauseMs = Math.min(2 * pauseMs, MAX_PAUSE_MS)) {
      const startedAt = Date.now();
      const cause = explain(await serve(onAttempt).catch((error) => error));
      if (Date.now() - startedAt > STABLE_MS) pauseMs = FIRST_PAUSE_MS;
      const isNews = (status.isUp || status.cause !== cause) && !stopping.signal.aborted;
      log[isNews ? 'warn' : 'debug']({ server: config.name, detail: cause }, 'MCP server is down');
      status = { isUp: false, cause };
      onAttempt();
      await connection?.close();
      await systemClock.sleep(pauseMs, stopping.signal);
    }
    onAttempt();
  }

  return {
    config,
    status: () => status,

    /** Starts connecting, unless that has begun. Resolves when the first attempt has succeeded or failed. */
    start(): Promise<void> {
      firstAttempt ??= new Promise((resolve) => void keepServing(resolve));
      return firstAttempt;
    },

    /** A call is never repeated, since the tool may write. */
    async call({ name, inputSchema }: ServerTool, args: Record<string, unknown>): Promise<ToolOutput> {
      try {
        if (!status.isUp || !connection) throw new Error('it is down');
        const result = await connection.callTool(name, inputSchema, args);
        return readResult(result, (text) => hideSecrets(text, result.isError ? hiddenInErrors : hiddenInResults));
      } catch (error) {
        // Listing the tools tells a failed call from a failed server.
        relist.abort();
        throw new NewsdeskError(explain(error), { code: 'unavailable' });
      }
    },

    async close(): Promise<void> {
      stopping.abort();
      await connection?.close();
    },
  };
}

export type McpServer = ReturnType<typeof superviseServer>;
