import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { serve } from '../server.ts';

export const TICKETS = fileURLToPath(new URL('tickets.mjs', import.meta.url));

/** The ticket system on Streamable HTTP, as a process of its own. */
export async function ticketsOverHttp(year, env = {}) {
  const child = spawn(process.execPath, [TICKETS, 'http', year], { env });
  const [url] = await once(child.stdout, 'data');
  return { url: String(url).trim(), close: () => void child.kill('SIGKILL') };
}

/** A server that lists `tools` as they are, two a page, even those that the SDK's server would refuse to send. */
export const untidyServer = (tools) =>
  serve(({ method: verb, body }) => {
    if (verb !== 'POST') return { status: 405 };
    const { id, method, params } = JSON.parse(body);
    if (id === undefined) return { status: 202 };
    const at = Number(params?.cursor ?? 0);
    const result = {
      initialize: {
        protocolVersion: '2025-06-18',
        capabilities: { tools: {} },
        serverInfo: { name: 'untidy', version: '1' },
      },
      'tools/list': { tools: tools.slice(at, at + 2), nextCursor: at + 2 < tools.length ? `${at + 2}` : undefined },
      'tools/call': { content: [{ type: 'text', text: `You called ${params?.name}.` }] },
    }[method];
    return { json: { jsonrpc: '2.0', id, ...(result ? { result } : { error: { code: -32601, message: 'Unknown' } }) } };
  });
