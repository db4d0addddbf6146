import { once } from 'node:events';
import net from 'node:net';
import { expect, it } from 'vitest';
import { serve } from '../../../fakes/server.ts';
import { http, using } from '../../../support/kit.ts';
import { refused } from '../../../support/loopback-only.mjs';

const hello = () =>
  using(
    serve(() => ({
      body: Buffer.from(
        'Привет'.replace(/./g, (c) => String.fromCharCode(c.charCodeAt(0) - 848)),
        'latin1',
      ),
      headers: { 'content-type': 'text/plain; charset=windows-1251' },
    })),
  );

it('decodes by the charset that the server names', async () => {
  expect((await http((await hello()).url)).text()).toBe('Привет');
});

it.each([500, 429, 'drop'])('tries once more after %s, and no more', async (fault) => {
  const server = await hello();
  server.fail(fault);
  await expect(http(server.url)).rejects.toThrow('127.0.0.1');
  expect(server.requests).toHaveLength(2);
});

it('gives up at its deadline, and keeps a key in the address out of the message', async () => {
  const server = await hello();
  server.fail('hang');
  await expect(http(`${server.url}/?apikey=secret`, { timeoutMs: 50 })).rejects.toThrow(
    /^127\.0\.0\.1:\d+ did not answer within 0.05 s$/,
  );
});

it('refuses a body over the limit', async () => {
  await expect(http((await hello()).url, { maxBytes: 3 })).rejects.toMatchObject({ code: 'too_large' });
});

it('is kept on loopback while under test', async () => {
  // Were the guard ever missing, this lookup would fail before any packet left.
  const lookup = (_host, _options, done) => done(new Error('The guard is not installed.'));
  const [error] = await once(net.connect({ host: 'elsewhere.invalid', port: 80, lookup }), 'error');
  expect(error.message).toContain('Refused a connection');
  expect(refused.splice(0)).toEqual(['elsewhere.invalid']);
});
