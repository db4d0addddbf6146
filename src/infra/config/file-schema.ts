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

/** The whole of newsdesk.yaml. newsdesk.schema.json is made from it. */
export const fileSchema = z.strictObject(
  { sources: z.array(sourceSchema, 'must be a list, with "- " before each source.').default([]) },
  'must hold keys such as `sources:`.',
);

export type ConfigFile = z.output<typeof fileSchema>;
export type SourceConfig<Type = string> = Extract<z.output<typeof sourceSchema>, { type: Type }>;
