import { type Settings, serviceUrl } from '../infra/config/schema.ts';

/** A server that speaks OpenAI's API. */
export interface ModelProvider {
  kind: 'openai' | 'gemini' | 'custom';
  baseUrl: string;
  apiKey: string;
  chatModel: string;
  embeddingModel: string;
  contextTokens: number;
}

export const geminiUrl = (settings: Settings) =>
  serviceUrl(settings, 'GEMINI_URL', 'https://generativelanguage.googleapis.com/v1beta');

const OPENAI = { chatModel: 'gpt-6-luna', embeddingModel: 'text-embedding-3-small', contextTokens: 16_000 };
const GEMINI = { ...OPENAI, chatModel: 'gemini-3.8-flash', embeddingModel: 'gemini-embedding-001' };
/** Ollama's default context window. It silently truncates a longer prompt. */
const LOCAL_CONTEXT_TOKENS = 4096;

function standardProvider(settings: Settings): ModelProvider | undefined {
  const { OPENAI_API_KEY, OPENAI_BASE_URL, GEMINI_API_KEY, OFFLINE } = settings;
  const gemini = geminiUrl(settings);
  if (GEMINI_API_KEY && gemini)
    return { ...GEMINI, kind: 'gemini', baseUrl: `${gemini}/openai`, apiKey: GEMINI_API_KEY };
  // The SDK insists on a key, which a local server ignores.
  if (OPENAI_BASE_URL)
    return {
      ...OPENAI,
      kind: 'custom',
      baseUrl: OPENAI_BASE_URL,
      apiKey: OPENAI_API_KEY ?? 'none',
      contextTokens: LOCAL_CONTEXT_TOKENS,
    };
  if (OFFLINE || !OPENAI_API_KEY) return undefined;
  return { ...OPENAI, kind: 'openai', baseUrl: 'https://api.openai.com/v1', apiKey: OPENAI_API_KEY };
}

export function chooseProvider(settings: Settings): ModelProvider | undefined {
  const provider = standardProvider(settings);
  return (
    provider && {
      ...provider,
      chatModel: settings.CHAT_MODEL ?? provider.chatModel,
      contextTokens: settings.CONTEXT_TOKENS ?? provider.contextTokens,
    }
  );
}

/** The share of the context window that the prompt may fill. The rest is left for the reply. */
export const PROMPT_SHARE = 0.75;

/** About how many characters of evidence fit in a prompt, after 900 tokens for the instructions and tools. */
export const evidenceRoom = (provider?: ModelProvider) =>
  provider ? Math.floor((provider.contextTokens * PROMPT_SHARE - 900) * 3.4) : 0;
