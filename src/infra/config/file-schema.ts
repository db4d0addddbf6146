import { z } from 'zod';
import { DAY, HOUR, MINUTE, SECOND } from '../clock.ts';

// Each message completes a sentence that starts with the key's name. None repeats a value, which may be secret.

const text = z.string('must be text.').min(1, 'is empty.');
const secret = text.regex(/^[\x21-\x7e]*$/, 'holds a space or an unusual character. Paste it again.');
const list = (example: string) =>
  z.preprocess(
    (value) => (typeof value === 'string' ? [value] : value),
    z.array(text, `must be a list, such as [${example}].`).min(1, 'is an empty list.'),
  );
const address = (example: string) =>
  z
    .url({ protocol: /^https?$/, error: `must be a full address, such as ${example}.` })
    .refine((url) => !/^\w+:\/\/[^/]*@/.test(url), 'must hold no login.');
const base = (example: string) => address(example).transform((url) => url.replace(/\/+$/, ''));

const UNITS_MS: Record<string, number> = { s: SECOND, m: MINUTE, h: HOUR, d: DAY };
const duration = text
  .regex(/^[1-9]\d{0,4} ?[smhd]$/, 'must be a time such as 30s, 15m, 6h or 1d.')
  .transform((value) => Math.min(Number.parseInt(value, 10) * (UNITS_MS[value.slice(-1)] ?? 0), 20 * DAY));

/** `corpus` names CORPUS_DIR, and `notes` what people have told the bot to remember. */
export const BUILT_IN_SOURCES = ['corpus', 'notes'];

const name = text.regex(/^[^\s/\\.:*][^\s/\\:*]{0,39}$/, 'must be one word of up to 40 characters, such as eng-wiki.');
const channels = list('C0123, people-ops').optional().describe('The only channels that may use it, by id or name.');

const source = <Type extends string, Shape extends z.ZodRawShape>(type: Type, every: string, shape: Shape) =>
  z.strictObject({
    name: name.describe('Citations start with it.'),
    type: z.literal(type),
    ...shape,
    include: list('"docs/**"').optional().describe('Only the documents whose path matches one of these patterns.'),
    exclude: list('"archive/**"')
      .optional()
      .describe('Leaves out the documents whose path matches one of these patterns.'),
    every: duration.prefault(every).describe('How often the running bot syncs it.'),
    channels,
  });

const sourceSchema = z.discriminatedUnion(
  'type',
  [
    source('git', '15m', {
      url: text
        .regex(/^(?!-|https?:\/\/[^/]*:[^/]*@)/, 'must be an address without a password. Put that in `token`.')
        .describe('Anything that `git clone` takes.'),
      branch: text.optional().describe("By default, the remote's."),
      token: secret.optional(),
    }),
    source('website', '6h', {
      url: address('https://help.example.com/docs/').describe('The first page. Only pages below its path are read.'),
      max_pages: z.coerce
        .number<number | string>('must be a number.')
        .int('must be a whole number.')
        .min(1, 'must be 1 or more.')
        .default(5000),
    }),
    source('notion', '30m', {
      token: secret,
      api_url: base('https://api.notion.com').prefault('https://api.notion.com'),
    }),
    source('confluence', '15m', {
      url: base('https://example.atlassian.net/wiki'),
      email: text.optional().describe('For Cloud. Without it, the token is a Data Center bearer token.'),
      token: secret,
      spaces: list('ENG').describe('The keys of the spaces.'),
    }),
    source('drive', '15m', {
      credentials: text.describe("The path of a service account's JSON key."),
      folders: list('1AbCdEf').describe('The ids or addresses of folders or shared drives.'),
      api_url: base('https://www.googleapis.com').prefault('https://www.googleapis.com'),
    }),
    source('chat', '15m', {
      channel: text.regex(
        /^(slack:[CG][A-Z\d]+|discord:\d+)$/,
        'must be the platform and the id of a channel, as in slack:C0123.',
      ),
    }),
    source('folder', '10s', {
      path: text,
      url: base('https://files.example.com/hr').optional().describe('Where the folder is published, for links.'),
    }),
  ],
  'must be git, website, notion, confluence, drive, chat or folder.',
);

const values = z.record(z.string(), z.string('must be text.'), 'must be a map of names to values.');

const mcpServerSchema = z
  .strictObject({
    name: name.describe('Citations show it.'),
    command: text.optional().describe('The program to start, for a server on standard input and output.'),
    args: z.array(z.string(), 'must be a list, such as [server.js].').default([]),
    env: values.default({}).describe("The program's variables. It gets none of Newsdesk's."),
    url: address('https://tickets.example.com/mcp').optional().describe('The address of a Streamable HTTP server.'),
    headers: values.default({}),
    tools: list('ticket_status')
      .optional()
      .describe('The tools to offer. By default, those that are marked read-only.'),
    channels,
  })
  .refine(({ command, url }) => !command !== !url, 'needs either `command` or `url` for each server.');

const channelSchema = z.strictObject(
  {
    instructions: text
      .max(4000, 'must be 4,000 characters at most.')
      .optional()
      .describe('Added to what the model is told.'),
    sources: list('handbook, corpus')
      .optional()
      .describe('The only sources to search. It cannot widen what the channel may see.'),
    web: z
      .enum(['auto', 'ask', 'off'], 'must be auto, ask or off.')
      .optional()
      .describe('Takes the place of WEB_SEARCH.'),
    answer: z
      .enum(['mentions', 'questions'], 'must be mentions or questions.')
      .default('mentions')
      .describe('With `questions`, a question needs no mention, and is answered if the documents answer it.'),
  },
  'must hold keys such as `instructions:`.',
);

/** The whole of newsdesk.yaml. newsdesk.schema.json is made from it. */
export const fileSchema = z.strictObject(
  {
    sources: z.array(sourceSchema, 'must be a list, with "- " before each source.').default([]),
    mcp: z.array(mcpServerSchema, 'must be a list, with "- " before each server.').default([]),
    channels: z.record(z.string(), channelSchema, 'must be a map of channel ids or names to their rules.').default({}),
  },
  'must hold keys such as `sources:`.',
);

export type ConfigFile = z.output<typeof fileSchema>;
export type SourceConfig<Type = string> = Extract<z.output<typeof sourceSchema>, { type: Type }>;
export type McpServerConfig = z.output<typeof mcpServerSchema>;
export type ChannelConfig = z.output<typeof channelSchema>;
