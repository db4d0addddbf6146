// Asks the `newsdesk` on the PATH a question over MCP, and prints its answer. Arguments: its folder, and the question.
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';

const [folder, question] = process.argv.slice(2);
const client = new Client({ name: 'check', version: '1' });
await client.connect(
  new StdioClientTransport({ command: 'newsdesk', args: ['mcp', '--dir', folder], env: process.env }),
);
console.log((await client.callTool({ name: 'ask', arguments: { question } })).structuredContent.answer);
await client.close();
