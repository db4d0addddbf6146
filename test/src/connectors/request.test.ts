import { expect, it, vi } from 'vitest';
import { createRequester } from '../../../src/connectors/shared/request.ts';
import { serve } from '../../fakes/server.ts';
import { hastyClock, http, using } from '../../support/kit.ts';

it('logs a long wait for a rate limit once, without the address that it asked for', async () => {
  const waits = ['1', '90', '60'];
  const server = await using(
    serve(() => (waits.length > 0 ? { status: 429, headers: { 'retry-after': waits.shift() } } : { json: 'done' })),
  );
  const log = { warn: vi.fn() };
  const response = await createRequester({ http, clock: hastyClock, log })(`${server.url}/secret-title`);
  expect(response.json()).toBe('done');
  expect(log.warn.mock.calls).toEqual([[{ host: new URL(server.url).host, seconds: 90 }, expect.any(String)]]);
});
