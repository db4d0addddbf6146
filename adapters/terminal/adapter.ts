import { randomUUID } from 'node:crypto';
import { clearLine, createInterface, cursorTo, type Interface } from 'node:readline';
import type { Adapter, Reply } from '../../src/chat/types.ts';
import type { Clock } from '../../src/infra/clock.ts';
import { hasColours, printable, terminalText } from './render.ts';

export const TERMINAL = { platform: 'terminal', workspace: '', channel: 'terminal' };

export interface TerminalOptions {
  input: NodeJS.ReadableStream;
  output: NodeJS.WritableStream;
  clock: Clock;
}

export interface TerminalAdapter extends Adapter {
  /** Resolves when the input ends or the person leaves. */
  ended: Promise<void>;
  /** Prints a line without disturbing what the person is typing. */
  note(line: string): void;
}

/** The terminal chat. It reads typed or piped lines, and treats a session as one thread. */
export function createTerminalAdapter({ input, output, clock }: TerminalOptions): TerminalAdapter {
  const interactive = [input, output].every((stream) => 'isTTY' in stream && stream.isTTY);
  const thread = randomUUID();
  let lines: Interface | undefined;
  let typed = 0;
  let waiting = 0;
  let activity = 'Working';
  let end = () => {};

  function prompt(): void {
    if (!interactive || !lines) return;
    lines.setPrompt(waiting > 0 ? `${printable(activity)}… ` : '> ');
    lines.prompt(true);
  }

  function note(text: string): void {
    if (interactive) {
      clearLine(output, 0);
      cursorTo(output, 0);
    }
    output.write(`${text}\n`);
    prompt();
  }

  async function show(reply: Reply) {
    note(`${terminalText(reply, clock.now(), hasColours(output))}\n`);
    return { anchors: [] };
  }

  return {
    platform: TERMINAL.platform,
    ended: new Promise((resolve) => {
      end = resolve;
    }),
    note,

    async start({ receive }) {
      let accepted = Promise.resolve();
      lines = createInterface({ input, output: interactive ? output : undefined });
      lines.on('line', (line) => {
        const text = line.trim();
        if (/^\/?(exit|quit)$/i.test(text)) lines?.close();
        else if (!text) prompt();
        else if (lines)
          accepted = accepted.then(() =>
            receive({ ...TERMINAL, id: `${thread}-${++typed}`, thread, user: 'operator', text, direct: true }),
          );
      });
      lines.on('close', () => {
        lines = undefined;
        accepted.then(end);
      });
      prompt();
    },

    begin() {
      waiting++;
      prompt();
      return {
        step(text) {
          activity = text;
          prompt();
        },
        draft() {},
        finish({ reply }) {
          waiting--;
          activity = 'Working';
          return show(reply);
        },
      };
    },

    describe: async () => ({ isShared: false, isDirect: true }),
    find: async () => ({ anchors: [] }),
    zoneOf: async () => Intl.DateTimeFormat().resolvedOptions().timeZone,
    post: (_place, { reply }) => show(reply),
    stop: async () => lines?.close(),
  };
}
