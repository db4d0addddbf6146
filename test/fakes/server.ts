import { once } from 'node:events';
import { createServer } from 'node:http';

/**
 * A loopback HTTP server, the base of every fake. It does not depend on the test runner, so benchmarks use it too.
 * `handle({ method, path, query, headers, body }, response)` returns `{ status?, headers?, json? | body? }`, or
 * nothing when it writes to `response` itself.
 */
export async function serve(handle) {
  const requests = [];
  const faults = [];
  const server = createServer(async (incoming, response) => {
    const chunks = [];
    incoming.on('data', (chunk) => chunks.push(chunk));
    await new Promise((resolve) => incoming.on('end', resolve));
    const { pathname: path, searchParams: query } = new URL(incoming.url, 'http://localhost');
    const { method, headers } = incoming;
    const request = { method, path, query, headers, body: Buffer.concat(chunks).toString() };
    requests.push(request);

    const fault = faults.find((candidate) => candidate.path.test(path));
    if (fault && --fault.times === 0) faults.splice(faults.indexOf(fault), 1);
    const reply = await (fault ? FAULTS[fault.kind] : handle)(request, response);
    if (!reply) return;
    const type = 'json' in reply ? { 'content-type': 'application/json' } : {};
    response.writeHead(reply.status ?? 200, { ...type, ...reply.headers });
    response.end('json' in reply ? JSON.stringify(reply.json) : reply.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${server.address().port}`,
    server,
    requests,
    /** Makes requests fail in one of the ways in FAULTS, until `times` is used up or `recover` is called. */
    fail: (kind, { times = Number.POSITIVE_INFINITY, path = /./ } = {}) => void faults.push({ kind, times, path }),
    recover: () => void faults.splice(0),
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

const FAULTS = {
  hang: () => undefined,
  429: () => ({ status: 429, headers: { 'retry-after': '1' }, json: { message: 'Too many requests', retry_after: 1 } }),
  500: () => ({ status: 500, body: 'Internal Server Error' }),
  garbage: () => ({ headers: { 'content-type': 'application/json' }, body: '\u0000<<not what was asked for' }),
  drop(_request, response) {
    response.writeHead(200, { 'content-type': 'application/json', 'content-length': 1000 });
    response.write('{"ok":', () => response.destroy());
  },
};
