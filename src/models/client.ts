import OpenAI, { type APIError, type ClientOptions } from 'openai';
import { Agent, fetch } from 'undici';
import { DAY } from '../infra/clock.ts';
import { currentProxy } from '../infra/http/proxy.ts';
import { ProviderError } from './errors.ts';
import type { ModelProvider } from './provider.ts';

/** The SDK keeps only the `error` field of an error response, which many providers do not send. This keeps the body. */
class ProviderClient extends OpenAI {
  protected override makeStatusError(status: number, body: object, text: string | undefined, headers: Headers) {
    return new ProviderError(body ?? text, status, headers) as unknown as APIError;
  }
}

/** OpenAI's SDK for any compatible server. Callers retry and set deadlines, so the SDK's and undici's own are off. */
export function createClient({ apiKey, baseUrl }: ModelProvider): OpenAI {
  const dispatcher = (currentProxy()?.dispatcher ?? new Agent()).compose(
    (dispatch) => (request, handler) => dispatch({ ...request, headersTimeout: 0, bodyTimeout: 0 }, handler),
  );
  return new ProviderClient({
    apiKey,
    baseURL: baseUrl,
    defaultHeaders: new URL(baseUrl).hostname.endsWith('.azure.com') ? { 'api-key': apiKey } : {},
    maxRetries: 0,
    timeout: DAY,
    logLevel: 'off',
    fetch: fetch as ClientOptions['fetch'],
    fetchOptions: { dispatcher } as ClientOptions['fetchOptions'],
  });
}
