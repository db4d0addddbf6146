import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';

/** Asks questions on the terminal. Once the input ends, every answer is empty. */
export function createQuestions() {
  let isShown = false;
  const output = new Writable({
    write: (chunk, _encoding, done) => (isShown ? void process.stdout.write(chunk, () => done()) : done()),
  });
  const terminal = createInterface({ input: process.stdin, output, terminal: process.stdin.isTTY });
  terminal.on('SIGINT', () => process.exit(130));
  const lines = terminal[Symbol.asyncIterator]();

  async function read(question: string): Promise<string> {
    // The line is drawn again after an edit, and would lose the question if it were not the prompt.
    terminal.setPrompt(`${question}: `);
    process.stdout.write(`${question}: `);
    return String((await lines.next()).value ?? '').trim();
  }

  return {
    /** Asks for a secret, and does not show it. */
    async ask(question: string): Promise<string> {
      const answer = await read(question);
      console.log(answer ? '(received)' : '(skipped)');
      return answer;
    },

    async askOpenly(question: string): Promise<string> {
      isShown = true;
      const answer = await read(question);
      isShown = false;
      if (!process.stdin.isTTY) console.log(answer || '(skipped)');
      return answer;
    },

    close: () => terminal.close(),
  };
}

export type Questions = ReturnType<typeof createQuestions>;
