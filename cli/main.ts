#!/usr/bin/env node
import { CommanderError } from 'commander';
import { errorMessage, NewsdeskError } from '../src/errors.ts';
import { explainStorageFailure } from '../src/infra/storage/failures.ts';
import { createProgram } from './program.ts';

// A reader such as `head` may close the pipe before the output ends.
process.stdout.on('error', () => process.exit(0));

try {
  const words = process.argv.slice(2);
  // Commander's own default command would also run for a typo in a command's name.
  await createProgram().parseAsync(words.length > 0 ? words : ['start'], { from: 'user' });
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    const isExplained = error instanceof NewsdeskError || !(error instanceof Error);
    console.error(isExplained ? errorMessage(error) : (explainStorageFailure(error) ?? error.stack));
    process.exitCode = error instanceof NewsdeskError ? error.exitStatus : 1;
  }
}

// The SDKs keep sockets and timers alive, so the process is ended once its output has been written.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
process.exit();
