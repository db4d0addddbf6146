import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Several files spend most of their time waiting for real deadlines.
    maxWorkers: availableParallelism() + 2,
    // Loading the SDKs once per worker, not once per file, halves the run.
    isolate: false,
    setupFiles: ['test/support/setup.ts'],
    // Generous, because no test measures time: a limit only has to end a hang.
    testTimeout: 120_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 60_000, interval: 20 } },
  },
});
