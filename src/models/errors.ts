import { z } from 'zod';
import { type ErrorCode, NewsdeskError, rootErrorMessage } from '../errors.ts';
import { SECOND } from '../infra/clock.ts';
import { parseRetryAfter } from '../infra/http/http.ts';
import { recordMetric } from '../infra/metrics.ts';
import { maskSecrets } from '../text/mask.ts';
import { clip, oneLine } from '../text/text.ts';

/** A failed call to a model provider, in words for the operator. */
export class ModelError extends NewsdeskError {
  /** True when the same call may work a moment later. */
  readonly retryable: boolean;
  /** How long the provider asks to wait before a retry. */
  readonly retryAfterMs?: number;
  /** What to tell people in chat, where there is more to say than that the model is unavailable. */
  readonly userMessage?: string;

  constructor(
    message: string,
    options: { code: ErrorCode; retryable?: boolean; retryAfterMs?: number; userMessage?: string; cause?: unknown },
  ) {
    super(message, options);
    this.retryable = options.retryable ?? false;
    this.retryAfterMs = options.retryAfterMs;
    this.userMessage = options.userMessage;
  }
}

const text = z
  .union([z.string(), z.number().transform(String)])
  .optional()
  .catch(undefined);
/** The form of FastAPI's validation errors. Their `input` field is left out, since it quotes the prompt. */
const validationErrors = z
  .array(z.object({ loc: z.array(z.unknown()), msg: z.string() }))
  .transform((errors) => errors.map(({ loc, msg }) => `${loc.join('.')}: ${msg}`).join('; '));
const detail = z.union([z.string(), validationErrors]);
const errorFields = z.object({
  message: z
    .union([z.string(), z.object({ detail }).transform((body) => body.detail)])
    .optional()
    .catch(undefined),
  detail: detail.optional().catch(undefined),
  code: text,
  type: text,
  status_code: text,
  metadata: z.object({ raw: text }).optional().catch(undefined),
});
/** OpenAI's `{error: {…}}`, Ollama's `{error: "…"}`, and the flat object of Mistral, vLLM and TEI. */
const errorBody = z.union([
  z.object({ error: errorFields }).transform(({ error }) => error),
  z.object({ error: z.string() }).transform(({ error }) => errorFields.parse({ message: error })),
  errorFields,
]);

/** A provider's error response, parsed from any of the known body formats. */
export class ProviderError extends Error {
  /** Undefined for an error inside a successful response that names no status. */
  readonly status?: number;
  readonly retryAfterMs?: number;
  /** Private, because a body may quote the prompt and must not reach a log. */
  readonly #body: string;

  constructor(body: unknown, status?: number, headers?: Headers) {
    // Gemini wraps its error in an array.
    const fields = errorBody.safeParse(Array.isArray(body) ? body[0] : body).data;
    super(fields?.metadata?.raw ?? fields?.message ?? fields?.detail ?? (typeof body === 'string' ? body : ''));
    this.status = status ?? [fields?.status_code, fields?.code].map(Number).find((code) => code >= 400 && code < 600);
    this.#body = JSON.stringify(body) ?? '';
    const [, amount, unit] =
      /(?:"retryDelay":"|(?:retry|try again) (?:in|after) )([\d.]+) ?(ms|s)/.exec(this.#body) ?? [];
    this.retryAfterMs =
      (Number(headers?.get('retry-after-ms')) || undefined) ??
      parseRetryAfter(headers?.get('retry-after') ?? null, Date.now()) ??
      (amount ? Number(amount) * (unit === 's' ? SECOND : 1) : undefined);
  }

  /** Searches the whole body, since providers put the error code in different fields. */
  match(pattern: RegExp): RegExpExecArray | null {
    return pattern.exec(this.#body);
  }
}

/** Matches an exhausted quota. Gemini also says "quota" for a per-minute rate limit, so its `quotaId` decides. */
const QUOTA = /insufficient_quota|credit_balance_exhausted|(usage|spend)_limit_exceeded|"quotaId":"[^"]*PerDay/;

/** For a rate limit that does not say how long it lasts. */
const DEFAULT_WAIT_MS = SECOND;

function explainRefusal(cause: ProviderError, model: string, setting: string): ModelError {
  const { status, retryAfterMs } = cause;
  // Providers quote a part of a bad key in their message, so neither it nor the cause is passed on.
  if (
    status === 401 ||
    ((status === 400 || status === 403) && /api[ _]key/i.test(cause.message) && !cause.match(/model_not_found/))
  )
    return new ModelError('The model provider refused the API key. Check that it is current and complete.', {
      code: 'auth',
    });
  const reason = cause.message ? clip(oneLine(maskSecrets(cause.message)), 400) : 'no reason was given';
  const permanent = (code: ErrorCode, message: string) =>
    new ModelError(`${message} The provider says: ${reason}`, { code, cause });
  if (status === 402 || cause.match(QUOTA))
    return permanent('quota', "The model provider's quota is used up. Add credit or raise the spending limit.");
  if (status === 403 && cause.match(/model_not_found/))
    return permanent('forbidden', `The API key has no access to the model "${model}". Grant it, or change ${setting}.`);
  if (status === 404 || cause.match(/model_not_found/))
    return permanent(
      'not_found',
      `The provider has no model "${model}": it is retired, misspelt or not pulled. Set ${setting} to a current one.`,
    );
  const retryable = status === undefined || status === 408 || status === 429 || status >= 500;
  return new ModelError(`${model} failed${status ? ` (HTTP ${status})` : ''}: ${reason}`, {
    code: 'status',
    retryable,
    retryAfterMs: retryable ? (retryAfterMs ?? (status === 429 ? DEFAULT_WAIT_MS : undefined)) : undefined,
    cause,
  });
}

/** Turns any failure of a model call into a ModelError, and counts it. `setting` is the setting that names `model`. */
export function explainModelFailure(cause: unknown, model: string, setting: string): ModelError {
  recordMetric({ kind: 'provider error', provider: model });
  if (cause instanceof ModelError) return cause;
  if (cause instanceof ProviderError) return explainRefusal(cause, model, setting);
  if (isTimeout(cause)) return new ModelError(`${model} did not answer in time.`, { code: 'timeout', cause });
  return new ModelError(`${model} failed: ${rootErrorMessage(cause)}`, { code: 'unavailable', retryable: true, cause });
}

const isTimeout = (error: unknown) => error instanceof Error && /^(Timeout|Abort)Error$/.test(error.name);
