import { once } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { createTerminalAdapter } from '../../adapters/terminal/adapter.ts';
import { printable } from '../../adapters/terminal/render.ts';
import { loadSettings, openApp, withApp } from '../app/app.ts';
import { platformAdapters, platformsOn } from '../app/platforms.ts';
import { startService } from '../app/service.ts';
import { commandLine, tell } from '../output/io.ts';
import { statusLines } from '../output/status.ts';

const signalled = () => Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);

export async function start(): Promise<void> {
  const settings = loadSettings();
  if (!Object.values(platformsOn(settings)).includes(true)) return chat();

  // Left alone, V8 lets garbage grow to twice what the bot uses. This trades a little speed for a quarter of the memory.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=45');
  const app = await openApp(settings, { logLevel: 'info' });
  // The SDKs reject in the background when a connection fails, which must not end the other platform.
  process.on('unhandledRejection', (err) => app.log.error({ err }, 'Unexpected failure'));
  for (const detail of statusLines(app)) app.log.info({ detail }, 'Setting');
  const stopped = signalled();
  const service = await startService(app, await platformAdapters(app), {
    tell: (detail) => app.log.info({ detail }, 'Index'),
  });
  try {
    await Promise.race([stopped, service.connected.then(() => stopped)]);
  } finally {
    await service.stop();
    await app.close();
  }
}

export const chat = () =>
  withApp(async (app) => {
    const terminal = createTerminalAdapter({ input: process.stdin, output: process.stdout, clock: app.clock });
    console.log(
      `Newsdesk. Settings go in .env, and \`${commandLine('init')}\` helps to write it.\n\n${statusLines(app).join('\n')}\n`,
    );
    console.log('Ask a question, such as "How do I schedule a digest?", or type /news, help or exit.\n');
    const service = await startService(app, [terminal], {
      tell: process.stdout.isTTY ? (line) => terminal.note(printable(line)) : tell,
      isTerminal: true,
    });
    await Promise.race([terminal.ended.then(service.idle), signalled()]);
    await service.stop();
  });
