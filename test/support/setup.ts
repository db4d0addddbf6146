import fc from 'fast-check';
import { afterEach } from 'vitest';
import { refused } from './loopback-only.mjs';

fc.configureGlobal({ seed: 20261220, numRuns: 200 });

afterEach(() => {
  const hosts = refused.splice(0);
  if (hosts.length > 0) throw new Error(`This test tried to reach ${hosts.join(', ')}.`);
});
