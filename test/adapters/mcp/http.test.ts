import { once } from 'node:events';
import { request } from 'node:http';
import { expect, it } from 'vitest';
import { newsdesk } from '../../support/process.ts';
import { environment } from '../../support/world.ts';
import { launchHttp, TOKEN } from './client.ts';

const LIST = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/list' });

it('serves only local requests for /mcp that have the token and a bounded body', async () => {
  const env = environment();
  const server = await launchHttp(env);
  async function send({ path = '/mcp', method = 'POST', body = LIST, ...more }) {
    const headers = {
      authorization: `Bearer ${TOKEN}`,
      'content-type': 'application/json',
      accept: 'application/json, text/event-stream',
      ...more,
    };
    const sent = request({ host: '127.0.0.1', port: server.port, path, method, headers, agent: false });
    const [response] = await once(sent.end(body), 'response');
    return response.resume();
  }
  for (const [change, status] of [
    [{ authorization: '' }, 401],
    [{ authorization: `Bearer ${TOKEN}x` }, 401],
    [{ authorization: '', path: `/mcp?access_token=${TOKEN}` }, 401],
    [{ origin: 'https://elsewhere.example' }, 403],
    [{ origin: 'null' }, 403],
    [{ host: 'elsewhere.example' }, 403],
    [{ path: '/' }, 404],
    [{ path: '/mcp/more' }, 404],
    [{ method: 'GET', body: '' }, 405],
    [{ body: LIST.padEnd(1_000_000) }, 413],
    [{ body: LIST.padEnd(1_000_000), 'transfer-encoding': 'chunked' }, 413],
    [{ body: '{' }, 400],
    [{ origin: 'http://localhost:6274' }, 200],
    [{}, 200],
  ])
    expect((await send(change)).statusCode, JSON.stringify(change).slice(0, 80)).toBe(status);
  expect((await send({ authorization: '' })).headers['www-authenticate']).toBe('Bearer');

  expect(await newsdesk(['mcp', '--http', String(server.port)], { env: { ...env, MCP_TOKEN: TOKEN } })).toMatchObject({
    status: 1,
    stderr: `Port ${server.port} of 127.0.0.1 is in use. Give --http another.\n`,
  });
  expect(await server.kill()).toBe(0);
  expect(server.stdout + server.stderr).not.toContain(TOKEN);
});
