import { setFlagsFromString } from 'node:v8';
import { loadSettings, openApp } from '../app/app.ts';
import { platformAdapters, platformsOn } from '../app/platforms.ts';
import { startService } from '../app/service.ts';
import { stopSignal } from '../output/io.ts';
import { statusLines } from '../output/status.ts';
import { chat } from './chat.ts';

export async function start(): Promise<void> {
  const settings = loadSettings();
  if (!Object.values(platformsOn(settings)).includes(true)) return chat();

  // By default, V8 lets garbage grow to twice what the bot uses. This trades some speed for a quarter of the memory.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=45');
  const app = await openApp(settings, { logLevel: 'info', waitsForRedis: true });
  // The SDKs reject in the background when a connection fails, which must not end the other platform.
  process.on('unhandledRejection', (err) => app.log.error({ err }, 'Unexpected failure'));
  for (const detail of statusLines(app)) app.log.info({ detail }, 'Setting');
  const stopped = stopSignal();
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
