import type { Writable } from 'node:stream';
import type { McpServer } from '@modelcontextprotocol/server';
import { StdioServerTransport, serveStdio } from '@modelcontextprotocol/server/stdio';
import type { Log } from '../../src/infra/log.ts';
import type { Serving } from './server.ts';

/** Serves one client, which writes to standard input and reads `output`. */
export function serveOnStdio(createServer: () => McpServer, output: Writable, log: Log): Serving {
  const transport = new StdioServerTransport(process.stdin, output);
  const handle = serveStdio(createServer, { transport, onerror: (err) => log.warn({ err }, 'MCP message failed') });
  // The transport closes itself when its input ends, its output breaks or a message is too large.
  const closed = new Promise<void>((resolve) => {
    const { onclose } = transport;
    transport.onclose = () => {
      onclose?.();
      resolve();
    };
  });
  return {
    closed,
    async close() {
      await handle.close();
      await new Promise((flushed) => output.write('', flushed));
    },
  };
}
