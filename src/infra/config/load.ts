import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { SettingsError } from '../../errors.ts';
import { fold } from '../../text/words.ts';
import type { Environment } from './env-file.ts';
import { expandPath, pathKind } from './fields.ts';
import { isModelFolder, type Settings, settingsSchema } from './schema.ts';

/** Validates the settings and reports every error at once. An empty value counts as unset. */
export function parseSettings(env: Environment): Settings {
  // By convention, the proxy variables may also be written in lower case.
  const read = (name: string) => env[name]?.trim() || (name.endsWith('_PROXY') && env[name.toLowerCase()]?.trim());
  const given: Environment = Object.fromEntries(
    Object.keys(settingsSchema.shape).map((name) => [name, read(name) || undefined]),
  );
  const parsed = settingsSchema.safeParse(given);
  const errors = [
    ...(parsed.error?.issues ?? []).map((issue) => `${String(issue.path[0])} ${issue.message}`),
    ...conflicts(given),
  ];
  if (!parsed.success || errors.length > 0) throw new SettingsError(errors);
  return { ...parsed.data, variables: env };
}

/** The real path, without the hidden folders such as `..2026_12_20` through which Kubernetes mounts a volume. */
const visiblePath = (path: string) => fold(realpathSync(path).replace(/\/\.\.[^/]+/g, ''));

function* conflicts(env: Environment): Generator<string> {
  if (env.SLACK_BOT_TOKEN && !env.SLACK_APP_TOKEN) {
    yield 'SLACK_APP_TOKEN is missing. Create one with the scope connections:write under Basic Information → App-Level Tokens.';
  }
  if (env.SLACK_APP_TOKEN && !env.SLACK_BOT_TOKEN) {
    yield "SLACK_BOT_TOKEN is missing. Copy it from your Slack app's OAuth & Permissions page.";
  }
  // A misspelt folder would leave the real one open to everybody.
  for (const { folder } of settingsSchema.shape.RESTRICTED_FOLDERS.safeParse(env.RESTRICTED_FOLDERS).data ?? []) {
    const corpus = expandPath(env.CORPUS_DIR ?? 'corpus');
    const path = join(corpus, folder);
    if (!pathKind(path) || visiblePath(path) !== fold(join(visiblePath(corpus), folder))) {
      yield `RESTRICTED_FOLDERS names "${folder}", which is missing from CORPUS_DIR or is a link. Name the real folder.`;
    }
  }
  const hasProvider = env.OPENAI_API_KEY || env.OPENAI_BASE_URL || env.GEMINI_API_KEY;
  const embedding = env.EMBEDDING_MODEL;
  if (embedding && embedding.toLowerCase() !== 'none' && !isModelFolder(embedding) && !hasProvider) {
    yield `EMBEDDING_MODEL "${embedding}" is no folder, and no provider is set. Correct the path, or set OPENAI_API_KEY or OPENAI_BASE_URL.`;
  }
}
