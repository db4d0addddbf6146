import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';

/** Asks for secrets on the terminal without showing them. Once the input ends, every answer is empty. */
export function createQuestions() {
  const silent = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: silent, terminal: process.stdin.isTTY });
  terminal.on('SIGINT', () => process.exit(130));
  const lines = terminal[Symbol.asyncIterator]();
  return {
    async ask(question: string): Promise<string> {
      process.stdout.write(`${question}: `);
      const answer = String((await lines.next()).value ?? '').trim();
      console.log(answer ? '(received)' : '(skipped)');
      return answer;
    },
    close: () => terminal.close(),
  };
}
