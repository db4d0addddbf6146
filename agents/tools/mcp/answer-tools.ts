import type { ToolDefinition } from '@langchain/core/language_models/base';
import { errorMessage } from '../../../src/errors.ts';
import type { Log } from '../../../src/infra/log.ts';
import { sourcesText, wrapInSourcesTag } from '../../answering/prompts.ts';
import type { AnswerContext } from '../../context.ts';
import { defuseFootnotes } from '../../guards/footnotes.ts';
import type { McpTool } from './servers.ts';

const REFUSED_DEFINITION = /schema|function.declaration|tools[.[]\d/i;

/** Calls a server's tool, and returns what the model reads of it. The reader is told what is missing. */
export async function runMcpTool(
  { definition, origin, call }: McpTool,
  args: Record<string, unknown>,
  context: AnswerContext,
): Promise<string> {
  const found = await context.serverTool(definition.function.name, origin, args, () =>
    call(args).catch((error) => {
      context.notices.add(`I could not get an answer from ${origin.server}.`);
      throw error;
    }),
  );
  for (const { omitted } of found.items) if (omitted) context.notices.add(`From ${origin.server}, ${omitted}.`);
  // An error is in the server's words too, so it is wrapped like a result.
  return found.error ? `The tool failed:\n${wrapInSourcesTag([defuseFootnotes(found.error)])}` : sourcesText(found);
}

/**
 * Calls the model with the `fixed` tools and the servers' `tools`. If its API refuses a definition, it is called again
 * without the tool that the error names, or without any server's if it names none. Resolves with the tools that are left.
 */
export async function callWithTools<Reply>(
  fixed: ToolDefinition[],
  tools: McpTool[],
  call: (definitions: ToolDefinition[]) => Promise<Reply>,
  log: Log,
): Promise<{ reply: Reply; accepted: McpTool[] }> {
  try {
    return { reply: await call([...fixed, ...tools.map(({ definition }) => definition)]), accepted: tools };
  } catch (err) {
    const message = `${errorMessage(err)} ${err instanceof Error && err.cause ? errorMessage(err.cause) : ''}`;
    if (tools.length === 0 || !REFUSED_DEFINITION.test(message)) throw err;
    const words = message.split(/[^\w-]+/);
    const index = Number((/declarations\[(\d+)/.exec(message) ?? /tools[.[](\d+)/.exec(message))?.[1]);
    const named =
      tools.find(({ definition }) => words.includes(definition.function.name)) ?? tools[index - fixed.length];
    log.warn({ err, server: named?.origin.server, tool: named?.origin.tool }, "The model refused an MCP tool's schema");
    return callWithTools(fixed, named ? tools.filter((tool) => tool !== named) : [], call, log);
  }
}
