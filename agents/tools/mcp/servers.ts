import { createHash } from 'node:crypto';
import type { ToolDefinition } from '@langchain/core/language_models/base';
import { listsChannel } from '../../../src/access/channels.ts';
import type { Viewer } from '../../../src/access/visibility.ts';
import type { Question } from '../../../src/chat/assistant.ts';
import { settlesWithin } from '../../../src/infra/async/settles-within.ts';
import { SECOND, systemClock } from '../../../src/infra/clock.ts';
import type { McpServerConfig } from '../../../src/infra/config/file-schema.ts';
import type { ToolOrigin } from '../../retrieval/evidence.ts';
import type { ToolOutput } from '../../retrieval/searches.ts';
import { type McpServer, type ServerDeps, superviseServer } from './server.ts';

/** Answers wait for a server only this long after its first start, and never for a restart. */
const START_WAIT_MS = 5 * SECOND;
/** Model APIs take 128 tools, the built-in and custom ones included. */
const MAX_TOOLS = 100;
const MAX_TOOLS_PER_SERVER = 40;
const MAX_NAME_CHARS = 64;
/** The share of a prompt's room that the tools' definitions may take. The rest is left for evidence. */
const PROMPT_SHARE = 0.6;

/** A server's tool, as one answer offers it to the model. */
export interface McpTool {
  definition: ToolDefinition;
  origin: ToolOrigin;
  call(args: Record<string, unknown>): Promise<ToolOutput>;
}

/** "server_tool" in the characters that model APIs take. A name that is too long or `taken` ends in a hash. */
function chooseName(server: string, tool: string, taken: Set<string>): string {
  const plain = `${server}_${tool}`.replace(/[^\w-]/g, '_').replace(/^(?![a-z])/i, 'mcp_');
  let name = plain;
  while (name.length > MAX_NAME_CHARS || taken.has(name)) {
    const hash = createHash('sha256').update(`${server} ${tool} ${name}`).digest('hex').slice(0, 8);
    name = `${plain.slice(0, MAX_NAME_CHARS - hash.length - 1)}_${hash}`;
  }
  taken.add(name);
  return name;
}

const admits = ({ channels }: McpServerConfig, { channel = [], memberOf = [] }: Viewer) =>
  !channels || listsChannel(channels, [...channel, ...memberOf]);

/**
 * The servers under `mcp:`. Nothing is loaded or started until it is needed. They get equal room in the prompt,
 * so that one cannot crowd out another.
 */
export function createMcpServers(
  configs: McpServerConfig[],
  { roomChars, ...deps }: Omit<ServerDeps, 'room'> & { roomChars: number },
) {
  const room = {
    tools: Math.min(MAX_TOOLS_PER_SERVER, Math.floor(MAX_TOOLS / configs.length)),
    chars: (roomChars * PROMPT_SHARE) / configs.length,
  };
  const servers = configs.map((config) => superviseServer(config, { ...deps, room }));
  const waits = new Map<McpServer, Promise<unknown>>();

  function start(server: McpServer): Promise<unknown> {
    const wait = waits.get(server) ?? settlesWithin(server.start(), START_WAIT_MS, systemClock);
    waits.set(server, wait);
    return wait;
  }

  function listTools(server: McpServer, taken: Set<string>): McpTool[] {
    const { name, channels } = server.config;
    const status = server.status();
    return (status.isUp ? status.offered : []).map((tool) => ({
      definition: {
        type: 'function',
        function: {
          name: chooseName(name, tool.name, taken),
          description: `From ${name}: ${tool.description || tool.name}`,
          parameters: tool.parameters,
        },
      },
      origin: { server: name, tool: tool.name, isRestricted: Boolean(channels) },
      call: (args) => server.call(tool, args),
    }));
  }

  return {
    servers,
    /** Connects every server in the background. */
    start: () => void servers.map(start),

    /** The tools that are up and that the asker may use, under names other than `reserved`, and the servers that are down. */
    async offer(question: Question, reserved: string[]): Promise<{ tools: McpTool[]; down: string[] }> {
      const allowed = question.isForOutsiders ? [] : servers.filter(({ config }) => admits(config, question));
      await Promise.all(allowed.map(start));
      const taken = new Set(reserved);
      return {
        tools: allowed.flatMap((server) => listTools(server, taken)),
        down: allowed.filter(({ status }) => !status().isUp).map(({ config }) => config.name),
      };
    },

    /** It holds while the server is down too, since a thread may repeat an earlier result. */
    seesRestricted: (viewer: Viewer) => configs.some((config) => config.channels && admits(config, viewer)),
    restrictedChannels: configs.flatMap(({ channels = [] }) => channels),
    close: async () => void (await Promise.all(servers.map((server) => server.close()))),
  };
}

export type McpServers = ReturnType<typeof createMcpServers>;
