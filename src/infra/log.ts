import { AsyncLocalStorage } from 'node:async_hooks';
import { type Level, type Logger, type LoggerOptions, pino } from 'pino';
import { errorCode, errorMessage, NewsdeskError } from '../errors.ts';
import { maskSecrets } from '../text/mask.ts';
import { explainStorageFailure } from './storage/failures.ts';

/** A line is a fixed message with fields, as in `log.error({ err, channel }, 'Reply not delivered')`. */
export type Log = Logger;

interface LoggedError {
  type: string;
  code?: string;
  message: string;
  remedy?: string;
  stack?: string;
  cause?: LoggedError;
}

const MAX_CAUSES = 5;
/** Anything shorter, such as "help", is not redacted: it occurs in many error messages and reveals nothing. */
const MIN_PRIVATE_CHARS = 8;

const current = new AsyncLocalStorage<{ id: string; privateTexts: string[] }>();

/** Puts `id` on every line that is logged in the course of `work`, unless an outer call has given it one already. */
export const withLogId = <T>(id: string, work: () => T): T =>
  current.run(current.getStore() ?? { id, privateTexts: [] }, work);

/** Registers a message or query of the current work as private, so that it is redacted if a logged error quotes it. */
export function keepOutOfLog(text: string): void {
  if (text.length >= MIN_PRIVATE_CHARS) current.getStore()?.privateTexts.push(text);
}

function redact(text: string): string {
  const own = (current.getStore()?.privateTexts ?? []).reduce(
    (rest, one) => rest.replaceAll(one, '(text hidden)'),
    text,
  );
  // A URL's query may hold a search or a key, and its user name a password.
  return maskSecrets(own.replace(/(?<=\w:\/\/)[^\s/@]+@|(?<=\w:\/\/\S+)\?\S+/g, ''));
}

/** Takes only these fields of an error, because the SDKs attach whole requests to theirs. */
function serialiseError(error: unknown, depth = 0): LoggedError {
  const { cause, stack = '' } = error instanceof Error ? error : { cause: undefined };
  return {
    type: error instanceof Error ? error.constructor.name : typeof error,
    code: errorCode(error),
    // JSON.parse quotes the text that it failed on.
    message: redact(
      error instanceof SyntaxError ? error.message.replace(/(\.\.\.)?".*"/s, '(text hidden)') : errorMessage(error),
    ),
    remedy: error instanceof NewsdeskError ? undefined : explainStorageFailure(error),
    stack: stack
      .replace(errorMessage(error), '')
      .match(/^ {4}at .*/gm)
      ?.join('\n'),
    cause: cause && depth < MAX_CAUSES ? serialiseError(cause, depth + 1) : undefined,
  };
}

export const hideSecrets = (text: string, secrets: string[]) =>
  secrets.reduce((masked, secret) => masked.replaceAll(secret, '(key hidden)'), text);

/** Logs to standard error: JSON lines for a collector, and plain lines on a terminal. `secrets` are masked in every line. */
export function createLog(
  level: Level | 'silent',
  stream: NodeJS.WriteStream = process.stderr,
  secrets: string[] = [],
): Log {
  function write(raw: string): void {
    const line = hideSecrets(raw, secrets);
    stream.write(stream.isTTY ? formatForTerminal(line, level === 'debug') : line);
  }
  const options: LoggerOptions = {
    level,
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
    serializers: { msg: maskSecrets, detail: redact, err: (error) => serialiseError(error) },
    mixin: () => ({ id: current.getStore()?.id }),
  };
  return pino(options, { write });
}

function describeError({ message, remedy, stack, cause }: LoggedError, showsStack: boolean): string {
  const summary = [message, remedy].filter(Boolean).join(' ');
  if (!showsStack) return summary;
  return [summary, stack, cause && `  caused by: ${describeError(cause, true)}`].filter(Boolean).join('\n');
}

/** Turns a JSON line into plain text, with a stack trace at level error, and at other levels only when debugging. */
function formatForTerminal(line: string, isDebugging: boolean): string {
  const { time, level, msg, detail, err, ...fields } = JSON.parse(line) as Record<
    'time' | 'level' | 'msg' | 'detail',
    string
  > & { err?: LoggedError };
  const pairs = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  const text = [msg + pairs.join(''), detail, err && describeError(err, isDebugging || level === 'error')];
  return `${new Date(time).toTimeString().slice(0, 8)} ${level.padEnd(5)} ${text.filter(Boolean).join(': ')}\n`;
}
