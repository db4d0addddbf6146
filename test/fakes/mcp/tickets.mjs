// A ticket system built on the SDK's server. Usage: node tickets.mjs stdio|http 2025|2026 [stubborn]
// It speaks only that year's protocol. Over HTTP it prints its URL, and demands TOKEN as a bearer token if that is set.
import { appendFileSync, writeSync } from 'node:fs';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { createMcpHandler, McpServer, WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/server';
import { StdioServerTransport, serveStdio } from '@modelcontextprotocol/server/stdio';
import { z } from 'zod';

const [transport, year, stubborn] = process.argv.slice(2);
const say = (text, more) => ({ content: [{ type: 'text', text }], ...more });
let hasGrown = false;
let handler;

function build() {
  const server = new McpServer({ name: 'tickets', version: '1.0.0' });
  const add = (name, run, shape = {}, readOnlyHint = true) =>
    server.registerTool(name, { inputSchema: z.object(shape), annotations: { readOnlyHint } }, run);
  const addLate = () => add('late', () => say('Better late.'));
  add('ticket.status', ({ id }) => say(`Ticket ${id} waits for Zanzibar.`), { id: z.number() });
  add('close_ticket', () => say('It is closed.'), {}, false);
  add('echo', ({ text, isError }) => say(text, { isError }), { text: z.string(), isError: z.boolean().optional() });
  add('surroundings', () => say(JSON.stringify([process.cwd(), Object.keys(process.env), process.env.TOKEN])));
  add('big', ({ chars }) => say('word '.repeat(chars / 5)), { chars: z.number() });
  add('media', () => ({
    content: [
      { type: 'image', mimeType: 'image/png', data: 'AAAA' },
      { type: 'resource_link', name: 'Report', uri: 'https://tickets.example/7' },
    ],
    structuredContent: { open: 3 },
  }));
  add('hang', () => new Promise(() => {}));
  add('die', () => process.exit(3));
  add('grow', () => {
    hasGrown = true;
    addLate();
    handler?.notify.toolsChanged();
    return say('Grown.');
  });
  if (hasGrown) addLate();
  return server;
}

async function serveHttp() {
  const session = new WebStandardStreamableHTTPServerTransport({ sessionIdGenerator: () => crypto.randomUUID() });
  if (year === '2026') handler = createMcpHandler(build, { legacy: 'reject' });
  else await build().connect(session);
  const http = createServer(async (incoming, response) => {
    const { method, headers, url } = incoming;
    if (process.env.TOKEN && headers.authorization !== `Bearer ${process.env.TOKEN}`)
      return void response.writeHead(401).end(`Unknown token: ${headers.authorization}`);
    const body = method === 'POST' ? Readable.toWeb(incoming) : undefined;
    const request = new Request(`http://localhost${url}`, { method, headers, body, duplex: 'half' });
    const reply = await (handler ? handler.fetch(request) : session.handleRequest(request));
    response.writeHead(reply.status, Object.fromEntries(reply.headers)).flushHeaders();
    if (reply.body) Readable.fromWeb(reply.body).pipe(response);
    else response.end();
  }).listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${http.address().port}/mcp`));
}

if (process.env.PIDS) appendFileSync(process.env.PIDS, `${process.pid}\n`);
if (stubborn) {
  process.on('SIGTERM', () => {});
  setTimeout(() => process.exit(), 60_000);
  writeSync(1, 'Starting up\n{"level":"info"}\n');
  // More than a pipe holds, so it starts only if somebody reads this.
  await new Promise((resolve) => process.stderr.write('noise\n'.repeat(100_000), resolve));
}
if (transport === 'http') await serveHttp();
else if (year === '2026') serveStdio(build, { legacy: 'reject' });
else await build().connect(new StdioServerTransport());
