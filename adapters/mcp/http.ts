import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import {
  createMcpHandler,
  hostHeaderValidationResponse,
  localhostAllowedHostnames,
  localhostAllowedOrigins,
  type McpServer,
  originValidationResponse,
} from '@modelcontextprotocol/server';
import { errorCode, NewsdeskError } from '../../src/errors.ts';
import type { Log } from '../../src/infra/log.ts';
import type { Serving } from './server.ts';

const HOST = '127.0.0.1';
const PATH = '/mcp';
const MAX_BODY_BYTES = 256 * 1024;

const refuse = (status: number, message: string, headers?: Record<string, string>) =>
  Response.json({ jsonrpc: '2.0', error: { code: -32000, message } }, { status, headers });

const digest = (text: string) => createHash('sha256').update(text).digest();

/** Compares digests, so that the time taken reveals neither the token's characters nor its length. */
function hasToken({ headers }: Request, token: string): boolean {
  const [, given = ''] = /^Bearer +(\S+)$/i.exec(headers.get('authorization') ?? '') ?? [];
  return timingSafeEqual(digest(given), digest(token));
}

/** Checks Host and Origin first, since a web page can make a browser send requests to this machine. */
function findRefusal(request: Request, { url = '', method }: IncomingMessage, token: string): Response | undefined {
  const foreign =
    hostHeaderValidationResponse(request, localhostAllowedHostnames()) ??
    originValidationResponse(request, localhostAllowedOrigins());
  if (foreign) return foreign;
  if (url.split('?')[0] !== PATH) return refuse(404, `There is nothing here. MCP is served on ${PATH}.`);
  if (!hasToken(request, token))
    return refuse(401, 'Send the value of MCP_TOKEN as "Authorization: Bearer …".', { 'www-authenticate': 'Bearer' });
  return method === 'POST' ? undefined : refuse(405, 'Only POST is served.', { allow: 'POST' });
}

/** Undefined if the body is too large. The rest is read and dropped, so that the client gets to read the refusal. */
async function readBody(incoming: IncomingMessage): Promise<string | undefined> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of incoming) {
    bytes += chunk.length;
    if (bytes <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  return bytes <= MAX_BODY_BYTES ? Buffer.concat(chunks).toString() : undefined;
}

/** Serves Streamable HTTP to the clients on this machine that have the token. */
export async function serveOnHttp(
  createMcpServer: () => McpServer,
  { port, token }: { port: number; token: string },
  log: Log,
): Promise<Serving & { url: string }> {
  const url = `http://${HOST}:${port}${PATH}`;
  const onerror = (err: unknown) => log.warn({ err }, 'MCP request failed');
  const handler = createMcpHandler(createMcpServer, { onerror });

  async function answer(incoming: IncomingMessage, signal: AbortSignal): Promise<Response> {
    const headers = Object.entries(incoming.headers).map(([name, value]): [string, string] => [name, String(value)]);
    const refusal = findRefusal(new Request(url, { headers }), incoming, token);
    if (refusal) return refusal;
    const body = await readBody(incoming);
    if (body === undefined) return refuse(413, `A request may have ${MAX_BODY_BYTES / 1024} KB at most.`);
    return handler.fetch(new Request(url, { method: 'POST', headers, body, signal }));
  }

  async function serve(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const gone = new AbortController();
    outgoing.on('close', () => gone.abort());
    try {
      const { status, headers, body } = await answer(incoming, gone.signal);
      outgoing.writeHead(status, Object.fromEntries(headers)).flushHeaders();
      await pipeline(body ?? [], outgoing);
    } catch (error) {
      if (!gone.signal.aborted) onerror(error);
      if (!outgoing.headersSent) outgoing.writeHead(500);
      outgoing.end();
    }
  }

  const server = createServer(serve).listen(port, HOST);
  await once(server, 'listening').catch((cause) => {
    const reason = errorCode(cause) === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${errorCode(cause)})`;
    throw new NewsdeskError(`Port ${port} of ${HOST} ${reason}. Give --http another.`, { code: 'network', cause });
  });
  return {
    url,
    closed: once(server, 'close'),
    async close() {
      server.close();
      await handler.close();
      server.closeAllConnections();
    },
  };
}
