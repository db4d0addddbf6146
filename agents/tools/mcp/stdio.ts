import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Writable } from 'node:stream';
import { ReadBuffer, serializeMessage, type Transport } from '@modelcontextprotocol/client';
import { getDefaultEnvironment } from '@modelcontextprotocol/client/stdio';
import { errorCode, errorMessage } from '../../../src/errors.ts';
import type { McpServerConfig } from '../../../src/infra/config/file-schema.ts';
import { HAS_GROUPS, superviseChild } from './children.ts';
import { createFloodMeter, MAX_MESSAGE_BYTES } from './limits.ts';

const STDERR_TAIL_CHARS = 4000;
/** How long after an exit its last output may still arrive. */
const LAST_OUTPUT_MS = 100;

/** The line of standard error that most likely says why a program ended. A line that was cut may hold half a secret. */
function findComplaint(tail: string): string | undefined {
  const lines = tail
    .split('\n')
    .slice(tail.length < STDERR_TAIL_CHARS ? 0 : 1)
    .filter((line) => line.trim());
  return lines.findLast((line) => /^\S*error\b/i.test(line)) ?? lines.at(-1);
}

/**
 * Talks to a child process. The SDK's own transport would leave a launcher's children running, parse a flood without
 * limit, and not say why the program ended.
 */
export function createStdioTransport(
  { command = '', args, env }: McpServerConfig,
  cwd: string | undefined,
  onFailure: (error: unknown) => void,
): Transport {
  const buffer = new ReadBuffer({ maxBufferSize: MAX_MESSAGE_BYTES });
  const measure = createFloodMeter({ countsLines: true });
  let input: Writable | undefined;
  let end: (() => Promise<void>) | undefined;
  let closing: Promise<void> | undefined;

  function deliverMessages(): void {
    for (;;) {
      try {
        const message = buffer.readMessage();
        if (!message) return;
        transport.onmessage?.(message);
      } catch {
        // Many servers log to standard output, so a line that is no message is passed over.
      }
    }
  }

  const transport: Transport = {
    async start() {
      const child = spawn(command, args, { cwd, env: { ...getDefaultEnvironment(), ...env }, detached: HAS_GROUPS });
      [input, end] = [child.stdin, superviseChild(child)];
      let tail = '';
      child.stderr.setEncoding('utf8').on('data', (text: string) => {
        tail = (tail + text).slice(-STDERR_TAIL_CHARS);
      });
      child.stdout.on('data', (chunk: Buffer) => {
        try {
          measure(chunk);
          buffer.append(chunk);
          deliverMessages();
        } catch (error) {
          child.stdout.destroy();
          onFailure(error);
        }
      });
      // A broken pipe is followed by the exit, which says more.
      child.stdin.on('error', () => {});
      child.once('exit', (status, signal) => {
        const how = `it ended with ${signal ?? `status ${status}`}`;
        const report = () => onFailure(new Error([how, findComplaint(tail)].filter(Boolean).join(': ')));
        setTimeout(report, LAST_OUTPUT_MS).unref();
      });
      await once(child, 'spawn').catch((error) => {
        const why = errorCode(error) === 'ENOENT' ? 'there is no such program' : errorMessage(error);
        throw new Error(`"${command}" cannot be started: ${why}`);
      });
    },
    send: async (message) => void input?.write(serializeMessage(message)),
    close() {
      if (closing) return closing;
      closing = end?.() ?? Promise.resolve();
      transport.onclose?.();
      return closing;
    },
  };
  return transport;
}
