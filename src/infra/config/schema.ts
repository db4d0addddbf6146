import { join, posix } from 'node:path';
import { z } from 'zod';
import type { Environment } from './env-file.ts';
import {
  address,
  amount,
  existing,
  expandPath,
  flag,
  list,
  path,
  pathKind,
  secret,
  text,
  token,
  wholeNumber,
} from './fields.ts';

/** Model names such as "org/model" hold slashes too, so only these forms, or a folder that exists, mean a path. */
export const isModelFolder = (value: string) => /^([./~\\]|[a-z]:[/\\])/i.test(value) || pathKind(value) === 'folder';

const embeddingModel = text.refine(
  (value) =>
    !isModelFolder(value) ||
    ['model.safetensors', 'tokenizer.json'].every((name) => pathKind(join(expandPath(value), name))),
  'must name a folder that holds model.safetensors and tokenizer.json, a model of your provider, or "none".',
);

const restrictions = text
  .transform((value) =>
    value
      .split(/[;\n]/)
      .filter((rule) => rule.trim())
      .map((rule) => {
        const [folder = '', channels = ''] = rule.split('=');
        return {
          folder: posix.join('/', folder.trim().replaceAll('\\', '/')).replace(/^\/|\/$/g, ''),
          channels: list.parse(channels),
        };
      }),
  )
  .refine(
    (rules) => rules.every(({ folder, channels }) => folder && channels.length > 0),
    'must list folders with their channels, as in "hr=C0123,people-ops; finance/payroll=C0456".',
  );

/** Other programs take a proxy without a scheme, so the same variable must work here. */
const proxy = text
  .transform((value) => (value.includes('://') ? value : `http://${value}`))
  .pipe(address('http://proxy:3128'));

/** Every setting. docs/settings.md and .env.example describe them, and a test keeps the three in step. */
export const settingsSchema = z.object({
  SLACK_BOT_TOKEN: token('xoxb-', "Copy it from your Slack app's OAuth & Permissions page.").optional(),
  SLACK_APP_TOKEN: token('xapp-', 'Create one under Basic Information → App-Level Tokens.').optional(),
  SLACK_API_URL: address('https://slack.com/api').optional(),
  SLACK_DIGEST_ADMINS: list
    .refine(
      (ids) => ids.every((id) => /^[UW][A-Z\d]+$/.test(id)),
      'must hold member ids such as U0123. Copy one from a profile.',
    )
    .default([]),

  DISCORD_TOKEN: secret.optional(),
  DISCORD_GUILD_IDS: list
    .refine(
      (ids) => ids.every((id) => /^\d+$/.test(id)),
      'must hold numeric ids. Right-click a server and choose Copy Server ID.',
    )
    .default([]),
  DISCORD_API_URL: address('https://discord.com/api').optional(),

  OPENAI_API_KEY: secret.optional(),
  OPENAI_BASE_URL: address('http://localhost:11434/v1')
    .refine(
      (url) => !url.includes('?'),
      'must have no "?". For Azure, use https://NAME.openai.azure.com/openai/v1, and set CHAT_MODEL to the deployment.',
    )
    .optional(),
  GEMINI_API_KEY: secret.optional(),
  GEMINI_URL: address('https://generativelanguage.googleapis.com/v1beta').optional(),
  GEMINI_GROUNDING: flag.default(true),
  CHAT_MODEL: text.optional(),
  FAST_MODEL: text.optional(),
  CONTEXT_TOKENS: wholeNumber(2000).optional(),
  MODEL_TIMEOUT_SECONDS: wholeNumber(1, 1800).default(90),
  RESEARCH_ROUNDS: wholeNumber(1, 5).default(2),
  TOOLS_MODULE: existing('file').optional(),
  EMBEDDING_MODEL: embeddingModel.optional(),
  RERANK_URL: address('http://localhost:8080/rerank').optional(),
  RERANK_MODEL: text.optional(),
  RERANK_API_KEY: secret.optional(),

  CONFIG_FILE: existing('file').optional(),
  CORPUS_DIR: existing('folder').optional(),
  CORPUS_BASE_URL: address('https://wiki.example.com/docs').optional(),
  RESTRICTED_FOLDERS: restrictions.default([]),
  DATA_DIR: path.refine((dir) => pathKind(dir) !== 'file', 'must name a folder, and names a file.').prefault('data'),

  MEMORY_MESSAGES: wholeNumber(0, 100).default(6),
  MEMORY_TTL_HOURS: amount
    .refine((hours) => hours !== 0, 'must be more than 0. Set MEMORY_MESSAGES=0 for no memory.')
    .default(168),

  FEEDS_FILE: existing('file').optional(),
  NEWS_MAX_AGE_HOURS: amount.default(48),
  GNEWS_API_KEY: secret.optional(),
  GNEWS_URL: address('https://gnews.io/api/v4').optional(),

  DIGESTS: text.optional(),
  DIGEST_GRACE_HOURS: amount
    .refine((hours) => !(hours > 23), 'must be 23 or less, since the next digest is due after that.')
    .default(3),

  WEB_SEARCH: text
    .toLowerCase()
    .pipe(z.enum(['auto', 'ask', 'off'], 'must be auto, ask or off.'))
    .default('auto'),
  TAVILY_API_KEY: secret.optional(),
  TAVILY_URL: address('https://api.tavily.com').optional(),
  BRAVE_API_KEY: secret.optional(),
  BRAVE_URL: address('https://api.search.brave.com').optional(),
  SEARXNG_URL: address('http://localhost:8080').optional(),
  DUCKDUCKGO_URL: address('https://html.duckduckgo.com').optional(),

  ALLOW_PRIVATE_HOSTS: list
    .refine(
      (hosts) => hosts.every((host) => !host.includes('/')),
      'must list hosts without a scheme or path, such as wiki.internal or 10.0.0.5:8080.',
    )
    .default([]),

  ALLOWED_CHANNELS: list.default([]),
  DENIED_CHANNELS: list.default([]),
  ACCESS_BY_MEMBERSHIP: flag.default(false),
  SLACK_ALLOW_EXTERNAL: flag.default(false),
  SLACK_ALLOW_GUESTS: flag.default(true),
  USER_RATE_LIMIT: wholeNumber(0).default(30),
  MAX_CONCURRENT_ANSWERS: wholeNumber(1).default(5),
  DAILY_TOKEN_BUDGET: wholeNumber(0).default(5_000_000),
  MASK_DOCUMENT_CONTACTS: flag.default(false),

  REDIS_URL: address('redis://localhost:6379').optional(),
  PGVECTOR_URL: address('postgres://user:password@localhost/newsdesk').optional(),
  HEALTH_PORT: wholeNumber(1, 65_535).optional(),
  MCP_TOKEN: secret.optional(),
  HTTPS_PROXY: proxy.optional(),
  HTTP_PROXY: proxy.optional(),
  NO_PROXY: list.default([]),
  OFFLINE: flag.default(false),
  LOG_LEVEL: text
    .toLowerCase()
    .pipe(z.enum(['debug', 'info', 'warn', 'error', 'silent'], 'must be debug, info, warn, error or silent.'))
    .optional(),
});

export type SettingName = keyof typeof settingsSchema.shape;

export type Settings = z.output<typeof settingsSchema> & {
  /** Every variable, for `${NAME}` in newsdesk.yaml. */
  variables: Environment;
};

/** A service's URL: the one that is set, or else the standard one unless OFFLINE is on. */
export function serviceUrl(
  settings: Settings,
  name: Extract<keyof Settings, `${string}_URL`>,
  standard: string,
): string | undefined {
  return settings[name] ?? (settings.OFFLINE ? undefined : standard);
}

/** The values that must never be shown. */
export function listSecrets(settings: Settings): string[] {
  const secrets = Object.entries(settings).map(([name, value]) => {
    if (typeof value !== 'string') return '';
    return /_(TOKEN|KEY)$/.test(name) ? value : /_(URL|PROXY)$/.test(name) ? new URL(value).password : '';
  });
  return secrets.filter(({ length }) => length >= 8);
}
