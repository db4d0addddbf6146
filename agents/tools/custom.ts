import { pathToFileURL } from 'node:url';
import type { StructuredToolInterface } from '@langchain/core/tools';
import { errorMessage, SettingsError } from '../../src/errors.ts';

/** The built-in tools' names, except `read_document`: a custom tool may have that name, and then replaces the built-in one. */
const RESERVED = ['search_documents', 'search_web', 'get_news', 'read_page'];

/** Checks by duck typing, not `instanceof`, because the module may bring its own copy of LangChain. */
function isTool(value: unknown): value is StructuredToolInterface {
  return typeof value === 'object' && value !== null && 'invoke' in value && 'name' in value && 'schema' in value;
}

/** The LangChain tools that the operator's module exports, one by one or in arrays. */
export async function loadCustomTools(path: string): Promise<StructuredToolInterface[]> {
  const exported: object = await import(pathToFileURL(path).href).catch((error) => {
    throw new SettingsError(`TOOLS_MODULE cannot be loaded: ${errorMessage(error)}`, { cause: error });
  });
  const tools = [...new Set(Object.values(exported).flat().filter(isTool))];
  if (tools.length === 0)
    throw new SettingsError('TOOLS_MODULE exports no LangChain tool. Export a tool, or an array of them.');
  const names = [...RESERVED, ...tools.map(({ name }) => name)];
  const bad = names.find((name, i) => names.indexOf(name) !== i || !/^[\w-]{1,64}$/.test(name));
  if (bad !== undefined)
    throw new SettingsError(
      `TOOLS_MODULE: the name "${bad}" is taken, or is not made of letters, digits, "_" and "-".`,
    );
  return tools;
}
