import type { Settings } from '../settings/schema.ts';

/** A server that speaks OpenAI's API. */
export interface Provider {
  kind: 'openai' | 'custom';
  baseUrl: string;
  apiKey: string;
  chatModel: string;
  embeddingModel: string;
}

export function providerOf(settings: Settings): Provider | undefined {
  const { OPENAI_API_KEY, OPENAI_BASE_URL, CHAT_MODEL, OFFLINE } = settings;
  const models = { chatModel: CHAT_MODEL ?? 'gpt-6-luna', embeddingModel: 'text-embedding-3-small' };
  // The SDK insists on a key, which a local server ignores.
  if (OPENAI_BASE_URL) return { kind: 'custom', baseUrl: OPENAI_BASE_URL, apiKey: OPENAI_API_KEY ?? 'none', ...models };
  if (OFFLINE || !OPENAI_API_KEY) return undefined;
  return { kind: 'openai', baseUrl: 'https://api.openai.com/v1', apiKey: OPENAI_API_KEY, ...models };
}
