import { type Level, type Logger, pino } from 'pino';

export type Log = Logger;

/** Logs go to standard error: JSON lines for a collector, plain lines when a person is watching. */
export function createLog(level: Level | 'silent', stream: NodeJS.WriteStream = process.stderr): Log {
  return pino(
    { level, base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    { write: (line) => stream.write(stream.isTTY ? readable(line) : line) },
  );
}

function readable(line: string): string {
  const { time, level, msg, ...fields } = JSON.parse(line) as { time: string; level: string; msg?: string };
  const details = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  return `${new Date(time).toTimeString().slice(0, 8)} ${level.padEnd(5)} ${msg ?? ''}${details.join('')}\n`;
}
