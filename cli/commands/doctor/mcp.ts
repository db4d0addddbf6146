import { type Check, failed, off, ok, warning } from '../../../adapters/shared/check.ts';
import type { Selection } from '../../../agents/tools/mcp/select.ts';
import type { McpServer } from '../../../agents/tools/mcp/server.ts';
import { count } from '../../../src/text/text.ts';
import type { App } from '../../app/app.ts';

const MAX_NAMES = 40;

const listNames = (names: string[]) =>
  names.slice(0, MAX_NAMES).join(', ') + (names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '');

/** One line for each reason. */
function checkHeldBack(server: string, heldBack: Selection['heldBack']): Check[] {
  return [...new Set(heldBack.map(({ reason }) => reason))].map((reason) => {
    const tools = heldBack.filter((tool) => tool.reason === reason);
    const detail = `${server}: held back (${reason}): ${listNames(tools.map(({ name }) => name))}.`;
    return tools.some(({ isFault }) => isFault)
      ? warning(detail, 'Name only the tools that you need under `tools:`. For more room, raise CONTEXT_TOKENS.')
      : off(detail);
  });
}

async function checkServer({ config: { name, url }, start, status }: McpServer): Promise<Check[]> {
  await start();
  const state = status();
  if (!state.isUp) {
    const fix = url ? 'Check its `url` and `headers`.' : 'Check its `command`, `args` and `env`.';
    return [failed(`${name}: ${state.cause.replace(/\.$/, '')}.`, fix)];
  }
  const { offered, heldBack, missing, protocol } = state;
  const names = offered.map((tool) => (tool.isReadOnly ? tool.name : `${tool.name} (may write)`));
  return [
    offered.length > 0
      ? ok(`${name} speaks MCP ${protocol} and offers ${count(offered.length, 'tool')}: ${listNames(names)}.`)
      : warning(`${name} answers, but none of its tools is offered.`, 'Name those that are safe under `tools:`.'),
    ...checkHeldBack(name, heldBack),
    ...(missing.length > 0
      ? [failed(`${name} has no tool called ${listNames(missing)}.`, 'Correct the names under `tools:`.')]
      : []),
  ];
}

export async function checkMcpServers({ config, model, mcp }: App): Promise<Check[]> {
  if (config.mcp.length > 0 && !model)
    return [
      warning(
        `Not in use, since only a model calls tools: ${listNames(config.mcp.map(({ name }) => name))}.`,
        'Set OPENAI_API_KEY, GEMINI_API_KEY or OPENAI_BASE_URL.',
      ),
    ];
  return (await Promise.all(mcp.servers.map(checkServer))).flat();
}
