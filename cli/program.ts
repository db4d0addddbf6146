import { readFileSync } from 'node:fs';
import { Command, InvalidArgumentError } from 'commander';
import { packageFile } from '../src/infra/package-files.ts';

function positive(value: string): number {
  if (!/^[1-9]\d{0,5}$/.test(value)) throw new InvalidArgumentError('It must be a whole number of 1 or more.');
  return Number(value);
}

function port(value: string): number {
  if (!/^[1-9]\d*$/.test(value) || Number(value) > 65_535)
    throw new InvalidArgumentError('It must be a port from 1 to 65535.');
  return Number(value);
}

/** Defines the CLI. Each command is imported lazily, so that it does not load the other commands' libraries. */
export function createProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'));
  const program = new Command('newsdesk').description(description).version(version).exitOverride().helpCommand(true);
  program.addHelpText(
    'after',
    `
Settings go in .env. Sources (git, websites, Notion, Confluence, Drive, chat
history), help channels and MCP servers go in newsdesk.yaml.

Digests, alerts, mutes, followed feeds, notes, attachments and article checks
are used in chat: say "help" to the bot, or in "newsdesk chat".`,
  );
  const channel = [
    '--channel <id-or-name>',
    'include the restricted documents that this channel may see',
    'terminal',
  ] as const;
  const json = ['--json', 'print JSON and nothing else'] as const;

  program
    .command('init')
    .description('create .env and a corpus folder here, and help to connect Slack, Discord and sources')
    .action(async () => (await import('./commands/init/init.ts')).init());

  program
    .command('doctor')
    .description('check the set-up, and say how to fix what fails')
    .option('--post <channel>', 'also deliver a test answer in this channel, by id or name, and remove it again')
    .option(...json)
    .action(async (options) => (await import('./commands/doctor/doctor.ts')).doctor(options));

  program
    .command('start')
    .description('run the bot on Slack and Discord; with no tokens, open the terminal chat (the default)')
    .action(async () => (await import('./commands/start.ts')).start());

  program
    .command('chat')
    .description('chat in the terminal; reads piped lines too')
    .action(async () => (await import('./commands/chat.ts')).chat());

  program
    .command('ask [question...]')
    .description('answer a question, or one per line of standard input')
    .option('--thread <id>', 'remember the conversation under this name')
    .option('--research', 'search in depth and write a report')
    .option(...channel)
    .option(...json)
    .action(async (words, options) => (await import('./commands/ask.ts')).ask(words, options));

  program
    .command('search [query...]')
    .description('show the best passages for a query, or for one per line of standard input')
    .option('--limit <n>', 'how many passages', positive, 10)
    .option(...channel)
    .option(...json)
    .action(async (words, options) => (await import('./commands/search.ts')).search(words, options));

  program
    .command('news [category] [topic...]')
    .description('show current stories with their badges')
    .option('--limit <n>', 'how many stories', positive, 5)
    .option('--reasons', 'explain each badge in full')
    .option(...json)
    .action(async (category, topic, options) =>
      (await import('./commands/news.ts')).news([category ?? '', ...topic], options),
    );

  program
    .command('mcp')
    .description('offer search, ask and news to editors and agents, as an MCP server on standard input and output')
    .option('--dir <folder>', 'work in this folder, which holds .env and the data')
    .option(channel[0], 'see what this channel sees, and follow its rules (default: nothing restricted)')
    .option('--http <port>', 'serve /mcp on this port of 127.0.0.1 instead; needs MCP_TOKEN', port)
    .action(async (options) => (await import('./commands/mcp.ts')).mcp(options, version));

  program
    .command('index')
    .description('update the search index, and sync every source once')
    .option('--allow-empty', 'remove the indexed documents of a source that is now empty')
    .option(...json)
    .action(async (options) => (await import('./commands/index.ts')).index(options));

  program
    .command('sources')
    .description('show each source of newsdesk.yaml: its documents, last sync and last error')
    .option(...json)
    .action(async (options) => (await import('./commands/sources.ts')).sources(options));

  program
    .command('eval <file>')
    .description('score the answers to a CSV or JSON Lines file of questions, and write a report')
    .option('--out <folder>', 'where the report and rows go (default: eval in DATA_DIR)')
    .option('--threshold <score>', 'exit with 1 if a mean score is below this, from 0 to 1', (value) =>
      value.trim() ? Number(value) : Number.NaN,
    )
    .option(...channel)
    .option(...json)
    .action(async (file, options) => (await import('./commands/eval.ts')).evaluate(file, options));

  program
    .command('gaps')
    .description('list the questions of the last 30 days that the documents did not answer or that were voted down')
    .option(...json)
    .action(async (options) => (await import('./commands/gaps.ts')).gaps(options));

  const ratings = program.command('ratings').description('manage the ratings behind the badges');
  ratings
    .command('update')
    .description('download the three open lists')
    .action(async () => (await import('./commands/ratings.ts')).update());
  ratings
    .command('import <file>')
    .description("read one of the open lists, or your team's CSV with the columns domain, level and note")
    .action(async (file) => (await import('./commands/ratings.ts')).importFile(file));
  ratings
    .command('show <domain>')
    .description("explain an outlet's badge")
    .option(...json)
    .action(async (domain, options) => (await import('./commands/ratings.ts')).show(domain, options));

  program
    .command('backup <file>')
    .description('write all state to a new file; safe while the bot runs')
    .action(async (file) => (await import('./commands/backup.ts')).backup(file));

  program
    .command('restore <file>')
    .description('replace the database with a backup, while the bot is stopped')
    .action(async (file) => (await import('./commands/restore.ts')).restore(file));

  program
    .command('erase')
    .description('delete what is stored about a user or a channel')
    .option('--user <id>', "the user's id on Slack or Discord")
    .option('--channel <id>', "the channel's id; its digests are deleted too")
    .action(async (options) => (await import('./commands/erase.ts')).erase(options));

  program
    .command('move-to-redis')
    .description('copy all state from SQLite to REDIS_URL, while the bot is stopped')
    .action(async () => (await import('./commands/move-to-redis.ts')).moveToRedis());

  return program;
}
