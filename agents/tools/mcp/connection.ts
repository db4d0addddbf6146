import { readFileSync } from 'node:fs';
import {
  type CallToolResult,
  Client,
  ProtocolError,
  SdkHttpError,
  StreamableHTTPClientTransport,
  type Tool,
  type Transport,
} from '@modelcontextprotocol/client';
import { z } from 'zod';
import { rootErrorMessage } from '../../../src/errors.ts';
import { withDeadline } from '../../../src/infra/async/deadline.ts';
import { SECOND } from '../../../src/infra/clock.ts';
import type { McpServerConfig } from '../../../src/infra/config/file-schema.ts';
import { packageFile } from '../../../src/infra/package-files.ts';
import { meteredFetch } from './limits.ts';
import { createStdioTransport } from './stdio.ts';

const CONNECT_TIMEOUT_MS = 20 * SECOND;
const REQUEST_TIMEOUT_MS = 15 * SECOND;
const MAX_LISTED_TOOLS = 2000;
const MAX_PAGES = 100;

/** Looser than the SDK's schema, by which one malformed tool would fail the whole list. */
const toolPage = z.object({ tools: z.array(z.unknown()), nextCursor: z.string().nullish() });

function describeFailure(error: unknown): string {
  if (error instanceof SdkHttpError) return `it answered with HTTP status ${error.data.status}`;
  const message = rootErrorMessage(error);
  // A parser's message quotes a piece of the reply, which may be a piece of a secret.
  const isNonsense = /^Invalid result|not valid JSON|in JSON at|"code": "invalid_/.test(message);
  return isNonsense ? 'its reply is not valid MCP' : message;
}

/** One connection to a server. After a failure it is closed, and a new one is made. Only this module loads the SDK. */
export function createConnection(config: McpServerConfig, cwd: string | undefined, onToolsChanged: () => void) {
  const { version } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'));
  const ended = new AbortController();
  let client: Client;
  let transport: Transport | undefined;

  /** Runs requests until their deadline or the connection's end, and rejects with the cause in plain words. */
  function run<T>(ms: number, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return withDeadline(ms, ended.signal, async (signal) => {
      try {
        signal.throwIfAborted();
        // The SDK does not watch the signal in every phase.
        const aborted = new Promise<never>((_, reject) => signal.addEventListener('abort', reject));
        return await Promise.race([work(signal), aborted]);
      } catch (error) {
        if (ended.signal.aborted) throw new Error(describeFailure(ended.signal.reason));
        throw new Error(signal.aborted ? `it did not answer within ${ms / SECOND} s` : describeFailure(error));
      }
    });
  }

  async function handshake(mode: 'auto' | 'legacy', signal: AbortSignal): Promise<void> {
    const previous = transport;
    transport = undefined;
    await previous?.close();
    signal.throwIfAborted();
    const fail = (error: unknown) => transport === own && ended.abort(error);
    const own: Transport = config.url
      ? new StreamableHTTPClientTransport(new URL(config.url), {
          requestInit: { headers: config.headers },
          fetch: meteredFetch(fail),
        })
      : createStdioTransport(config, cwd, fail);
    transport = own;
    client = new Client(
      { name: 'newsdesk', version },
      {
        versionNegotiation: { mode },
        listChanged: { tools: { autoRefresh: false, debounceMs: 0, onChanged: onToolsChanged } },
      },
    );
    await client.connect(own, { signal });
  }

  return {
    /** Aborts, with the cause, when the server dies or floods. */
    ended: ended.signal as AbortSignal,

    /** A program is greeted in the older way first, because some hang or exit at the newer protocol's probe. */
    open: () =>
      run(CONNECT_TIMEOUT_MS, (signal) =>
        config.url
          ? handshake('auto', signal)
          : handshake('legacy', signal).catch((error) => {
              if (!(error instanceof ProtocolError)) throw error;
              return handshake('auto', signal);
            }),
      ),

    protocol: () => client.getNegotiatedProtocolVersion(),

    listTools: () =>
      run(REQUEST_TIMEOUT_MS, async (signal) => {
        const tools: unknown[] = [];
        if (!client.getServerCapabilities()?.tools) return tools;
        let cursor: string | undefined;
        for (let pages = 0; pages < MAX_PAGES; pages++) {
          const page = await client.request({ method: 'tools/list', params: { cursor } }, toolPage, { signal });
          if (tools.length + page.tools.length > MAX_LISTED_TOOLS) break;
          tools.push(...page.tools);
          if (!page.nextCursor) return tools;
          cursor = page.nextCursor;
        }
        throw new Error(`it lists more than ${MAX_LISTED_TOOLS} tools or ${MAX_PAGES} pages of them`);
      }),

    /** The SDK needs the tool's own schema, which may say that some arguments travel as headers. */
    callTool: (name: string, inputSchema: unknown, args: Record<string, unknown>): Promise<CallToolResult> =>
      run(REQUEST_TIMEOUT_MS, (signal) =>
        client.callTool({ name, arguments: args }, { signal, toolDefinition: { name, inputSchema } as Tool }),
      ),

    async close(): Promise<void> {
      ended.abort(new Error('the connection was closed'));
      await transport?.close().catch(() => {});
    },
  };
}

export type Connection = ReturnType<typeof createConnection>;
