import { AsyncLocalStorage } from 'node:async_hooks';
import { type Level, type Logger, type LoggerOptions, pino } from 'pino';
import { maskSecrets } from '../text/mask.ts';

export type Log = Logger;

const currentId = new AsyncLocalStorage<string>();

/** Puts `id` on every line that is logged in the course of `work`. */
export const withLogId = <T>(id: string, work: () => T): T => currentId.run(id, work);

/**
 * Logs go to standard error: JSON lines for a collector, plain lines when a person is watching. An error from outside
 * may quote anything, so `secrets` and whatever looks like a key are masked.
 */
export function createLog(
  level: Level | 'silent',
  stream: NodeJS.WriteStream = process.stderr,
  secrets: string[] = [],
): Log {
  function write(raw: string): void {
    const line = secrets.reduce((masked, secret) => masked.replaceAll(secret, '(key hidden)'), raw);
    stream.write(stream.isTTY ? readable(line) : line);
  }
  const options: LoggerOptions = {
    level,
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
    serializers: { msg: maskSecrets },
    mixin: () => ({ id: currentId.getStore() }),
  };
  return pino(options, { write });
}

function readable(line: string): string {
  const { time, level, msg, ...fields } = JSON.parse(line) as { time: string; level: string; msg?: string };
  const details = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  return `${new Date(time).toTimeString().slice(0, 8)} ${level.padEnd(5)} ${msg ?? ''}${details.join('')}\n`;
}
