import { serveOnHttp } from '../../adapters/mcp/http.ts';
import { createMcpServer, type Serving } from '../../adapters/mcp/server.ts';
import { serveOnStdio } from '../../adapters/mcp/stdio.ts';
import { createTools } from '../../adapters/mcp/tools.ts';
import { channelView } from '../../src/access/channel-rules.ts';
import { listsChannel } from '../../src/access/channels.ts';
import { errorCode, SettingsError, UsageError } from '../../src/errors.ts';
import { SECOND } from '../../src/infra/clock.ts';
import { expandPath, pathKind } from '../../src/infra/config/fields.ts';
import { listSecrets, type Settings } from '../../src/infra/config/schema.ts';
import { loadSettings, openApp } from '../app/app.ts';
import { type Config, listConfigSecrets, loadConfig } from '../app/sources.ts';
import { watchLocal } from '../app/watch-local.ts';
import { stopSignal, tell } from '../output/io.ts';
import { isRelaunched, relaunch, reserveStdout } from '../output/reserve-stdout.ts';

interface McpOptions {
  dir?: string;
  channel?: string;
  http?: number;
}

/** Clients kill a server that takes much longer than this to exit. */
const STOP_TIMEOUT_MS = SECOND;

function enterFolder(dir: string): void {
  try {
    process.chdir(expandPath(dir));
  } catch (cause) {
    throw new UsageError(`--dir must name a folder, and ${dir} cannot be opened (${errorCode(cause)}).`, { cause });
  }
}

/**
 * A client starts its servers in any folder. A .env proves nothing, since most projects have one of their own, and
 * neither does a database, since the rules that restrict its documents are not in it.
 */
function checkFolder({ CORPUS_DIR, FEEDS_FILE }: Settings, { path }: Config): void {
  if (CORPUS_DIR || FEEDS_FILE || path || pathKind('corpus') === 'folder') return;
  throw new UsageError(
    `Newsdesk is not set up in ${process.cwd()}: there is no corpus folder, CORPUS_DIR or newsdesk.yaml. Add --dir with the folder that the bot runs in.`,
  );
}

function checkChannel(channel: string, { ALLOWED_CHANNELS, DENIED_CHANNELS }: Settings): void {
  if (!channel.trim()) throw new UsageError("--channel is empty. Give a channel's id, or leave the option out.");
  if (listsChannel(DENIED_CHANNELS, [channel])) throw new UsageError(`DENIED_CHANNELS rules out ${channel}.`);
  if (ALLOWED_CHANNELS.length > 0 && !listsChannel(ALLOWED_CHANNELS, [channel]))
    throw new UsageError(`ALLOWED_CHANNELS does not list ${channel}. Give the channel as it is written there.`);
}

/** Checks the transport's settings, and claims standard output before any other code can print. */
function prepareTransport(port: number | undefined, { MCP_TOKEN: token }: Settings) {
  if (port === undefined) return { output: reserveStdout() };
  if (token) return { port, token };
  throw new SettingsError('MCP_TOKEN is missing, and --http needs it. Make one with: openssl rand -hex 32');
}

export async function mcp({ dir, channel, http }: McpOptions, version: string): Promise<void> {
  const startedIn = process.cwd();
  if (dir !== undefined) enterFolder(dir);
  const settings = loadSettings();
  if (settings.TOOLS_MODULE && http === undefined && !isRelaunched) {
    process.exitCode = await relaunch(startedIn);
    return;
  }
  const transport = prepareTransport(http, settings);
  const config = await loadConfig(settings);
  checkFolder(settings, config);
  if (channel !== undefined) checkChannel(channel, settings);

  // The agent gets no MCP servers, since one of them may be this command, which would then start itself without end.
  const app = await openApp(settings, { config: { ...config, mcp: [] } });
  const { log } = app;
  process.on('unhandledRejection', (err) => log.error({ err }, 'Unexpected failure'));
  const stopped = stopSignal();
  const watching = watchLocal(app, (detail) => log.info({ detail }, 'Index'));
  const tools = createTools({
    ...app,
    view: channelView(config.channels, channel === undefined ? [] : [channel]),
    secrets: [...listSecrets(settings), ...listConfigSecrets(config)],
    waitForIndex: watching.waitForIndex,
  });
  const createServer = () => createMcpServer(tools, version, log);

  async function serve(): Promise<Serving> {
    if (transport.output) return serveOnStdio(createServer, transport.output, log);
    const serving = await serveOnHttp(createServer, transport, log);
    tell(`Serving MCP on ${serving.url}`);
    return serving;
  }

  try {
    const serving = await serve();
    await Promise.race([stopped, serving.closed]);
    await Promise.race([serving.close(), app.clock.sleep(STOP_TIMEOUT_MS)]);
  } finally {
    await watching.stop(STOP_TIMEOUT_MS);
    await app.close();
  }
}
