import { createTerminalAdapter } from '../../adapters/terminal/adapter.ts';
import { printable } from '../../adapters/terminal/render.ts';
import { withApp } from '../app/app.ts';
import { startService } from '../app/service.ts';
import { commandLine, stopSignal, tell } from '../output/io.ts';
import { statusLines } from '../output/status.ts';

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
    await Promise.race([terminal.ended.then(service.idle), stopSignal()]);
    await service.stop();
  });
