import { fileURLToPath } from 'node:url';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { expect, onTestFinished } from 'vitest';
import { freePort } from '../../fakes/redis.ts';
import { tempDir } from '../../support/kit.ts';
import { launch } from '../../support/process.ts';

const MAIN = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
const GUARD = new URL('../../support/loopback-only.mjs', import.meta.url).href;

export const COMMAND = ['--import', GUARD, MAIN, 'mcp'];
export const TOKEN = 'a-token-for-tests';
export const VERSIONS = ['2025-11-25', '2026-07-28'];

export async function launchHttp(env, args = []) {
  const port = await freePort();
  const run = launch(['mcp', '--http', String(port), ...args], { env: { ...env, MCP_TOKEN: TOKEN } });
  await expect.poll(() => run.stderr).toContain('Serving MCP');
  return Object.assign(run, { port, url: `http://127.0.0.1:${port}/mcp` });
}

/** Connects the SDK's client to the built command. `results` holds each result as it was sent, `errors` all else. */
export async function connect(env, { args = [], over = 'stdio', version = VERSIONS[0] } = {}) {
  const session = { results: [], errors: [], stderr: '' };
  const transport =
    over === 'http'
      ? new StreamableHTTPClientTransport(new URL((await launchHttp(env, args)).url), {
          requestInit: { headers: { authorization: `Bearer ${TOKEN}` } },
        })
      : new StdioClientTransport({
          command: process.execPath,
          args: [...COMMAND, ...args],
          env: { OFFLINE: '1', ...env },
          cwd: tempDir(),
          stderr: 'pipe',
        });
  transport.stderr?.on('data', (text) => {
    session.stderr += text;
  });
  const mode = version === VERSIONS[0] ? 'legacy' : { pin: version };
  const client = new Client({ name: 'test', version: '1' }, { versionNegotiation: { mode } });
  client.onerror = (error) => session.errors.push(error);
  onTestFinished(() => client.close());
  await client.connect(transport);
  const { onmessage } = transport;
  transport.onmessage = (message, ...rest) => {
    session.results.push(structuredClone(message.result));
    onmessage(message, ...rest);
  };
  const call = async (name, given = {}) => {
    const result = await client.callTool({ name, arguments: given });
    return { ...result.structuredContent, text: result.content[0].text, isError: result.isError };
  };
  const find = async (query) => (await call('search', { query })).hits.map(({ location }) => location);
  return Object.assign(session, { client, call, find });
}
