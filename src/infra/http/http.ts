import { isIP } from 'node:net';
import type { Dispatcher } from 'undici';
import { errorCode, NewsdeskError, rootErrorMessage } from '../../errors.ts';
import { decodeText } from '../../text/decode.ts';
import { createBreakers } from '../async/breaker.ts';
import { withDeadline } from '../async/deadline.ts';
import { withRetry } from '../async/retry.ts';
import { SECOND } from '../clock.ts';
import { currentProxy } from './proxy.ts';

export interface HttpRequest {
  method?: 'GET' | 'POST';
  headers?: Record<string, string>;
  body?: string | URLSearchParams;
  /** For the whole call, retries included. Default 10 s. */
  timeoutMs?: number;
  /** After decompression. Default 5 MB. */
  maxBytes?: number;
  /** Further tries after a dropped connection, a 429 or a 5xx. Default 1. */
  retries?: number;
  /** For a caller that paces its own retries, and must not be refused by the circuit breaker meanwhile. */
  skipsBreaker?: boolean;
  signal?: AbortSignal;
  /** Returns a redirect in place of following it. */
  redirect?: 'manual';
  /** SSRF protection for an untrusted URL: refuses private IP addresses, literal or resolved. Needs `redirect`. */
  publicOnly?: boolean;
  onProgress?(receivedBytes: number, totalBytes?: number): void;
}

export interface HttpResponse {
  /** 2xx or 3xx; anything else is thrown as an HttpError. */
  status: number;
  /** The URL after redirects. */
  url: string;
  headers: { get(name: string): string | null };
  bytes: Buffer;
  /** As named in Content-Type. */
  charset?: string;
  text(): string;
  json(): unknown;
}

/** The HTTP client for everything but the platform and model SDKs. */
export type Http = (url: string | URL, request?: HttpRequest) => Promise<HttpResponse>;

type Failure = 'timeout' | 'network' | 'too_large' | 'status' | 'malformed';

/** Its message names the host alone, since a path or query may hold a key. */
export class HttpError extends NewsdeskError {
  readonly status?: number;
  readonly body?: string;
  readonly retryAfterMs?: number;

  constructor(
    code: Failure,
    url: URL,
    what: string,
    reply?: { status?: number; body?: string; retryAfterMs?: number; cause?: unknown },
  ) {
    super(`${url.host} ${what}`, { code, cause: reply?.cause });
    this.status = reply?.status;
    this.body = reply?.body;
    this.retryAfterMs = reply?.retryAfterMs;
  }
}

const USER_AGENT = 'Newsdesk/1.0 (self-hosted team bot)';
const FIRST_PAUSE_MS = 250;

export function createHttp(): Http {
  const breakers = createBreakers({
    isFailure: (error) => error instanceof HttpError && (isRetryable(error) || error.code === 'timeout'),
  });
  return async (address, request = {}) => {
    const url = new URL(address);
    if (request.skipsBreaker) return sendWithRetry(url, request);
    // One circuit breaker per path, since the feeds of one host fail independently.
    return breakers(url.origin + url.pathname, () => sendWithRetry(url, request));
  };
}

function sendWithRetry(url: URL, request: HttpRequest): Promise<HttpResponse> {
  const { timeoutMs = 10 * SECOND, retries = 1 } = request;
  return withDeadline(timeoutMs, request.signal, (signal) => {
    const attempt = () =>
      send(url, request, signal).catch((cause) => {
        request.signal?.throwIfAborted();
        if (signal.aborted)
          throw new HttpError('timeout', url, `did not answer within ${timeoutMs / SECOND} s`, { cause });
        throw cause instanceof HttpError ? cause : networkError(url, cause);
      });
    return withRetry(attempt, {
      retries,
      firstPauseMs: FIRST_PAUSE_MS,
      // A long wait would leave the retry no time.
      isRetryable: (error) =>
        error instanceof HttpError && isRetryable(error) && (error.retryAfterMs ?? 0) <= timeoutMs / 4,
    });
  });
}

async function send(url: URL, request: HttpRequest, signal: AbortSignal): Promise<HttpResponse> {
  const { method, body, redirect, maxBytes = 5_000_000, onProgress } = request;
  const { fetch } = await import('undici');
  const dispatcher = request.publicOnly ? await publicDispatcher(url) : undefined;
  const response = await fetch(url, {
    method,
    body,
    redirect,
    dispatcher,
    signal,
    headers: { 'user-agent': USER_AGENT, ...request.headers },
  });
  const { status, headers } = response;

  const total = Number(headers.get('content-length')) || undefined;
  const chunks: Uint8Array[] = [];
  let received = 0;
  for await (const chunk of response.body ?? []) {
    received += chunk.length;
    if (Math.max(received, total ?? 0) > maxBytes) {
      throw new HttpError('too_large', url, `sent more than the limit of ${maxBytes / 1e6} MB`);
    }
    chunks.push(chunk);
    if (response.ok) onProgress?.(received, total);
  }

  const bytes = Buffer.concat(chunks);
  const charset = /charset=["']?([\w-]+)/i.exec(headers.get('content-type') ?? '')?.[1];
  const text = () => decodeText(bytes, charset);
  if (status >= 400) {
    const retryAfterMs = parseRetryAfter(headers.get('retry-after'), Date.now());
    throw new HttpError('status', url, `answered with HTTP ${status}`, { status, body: text(), retryAfterMs });
  }
  const json = (): unknown => {
    try {
      return JSON.parse(text());
    } catch (cause) {
      throw new HttpError('malformed', url, 'sent something other than JSON', { cause });
    }
  };
  return { status, url: response.url, headers, bytes, charset, text, json };
}

let publicAgent: Dispatcher | undefined;

async function publicDispatcher(url: URL): Promise<Dispatcher> {
  const [{ Agent }, { isPublicAddress, looksPublic, NOT_PUBLIC, publicLookup }] = await Promise.all([
    import('undici'),
    import('./public-address.ts'),
  ]);
  const proxy = currentProxy();
  const isProxied = proxy?.urlFor(url) !== undefined;
  // `publicLookup` is not called for an IP literal or a proxied request, so those are checked here.
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const isAllowed = isIP(host) ? isPublicAddress(host) : !isProxied || (await looksPublic(host));
  if (!isAllowed) throw new HttpError('network', url, `could not be reached (${NOT_PUBLIC})`);
  if (proxy && isProxied) return proxy.dispatcher;
  publicAgent ??= new Agent({ connect: { lookup: publicLookup } });
  return publicAgent;
}

function networkError(url: URL, error: unknown): HttpError {
  // fetch wraps the system error, and its own message may quote the whole URL.
  const cause = error instanceof Error ? error.cause : undefined;
  const reason = cause
    ? (/^E[A-Z_]+$/.exec(errorCode(cause) ?? '')?.[0] ?? rootErrorMessage(cause))
    : 'the request was refused as invalid';
  return new HttpError('network', url, `could not be reached (${reason})`, { cause: error });
}

function isRetryable({ code, status = 0 }: HttpError): boolean {
  return code === 'network' || status === 429 || status >= 500;
}

/** Converts a Retry-After header, in seconds or as a date, to milliseconds from `now`. */
export function parseRetryAfter(header: string | null, now: number): number | undefined {
  if (!header) return undefined;
  const ms = /^\d+(\.\d+)?$/.test(header) ? Number(header) * SECOND : Date.parse(header) - now;
  return Number.isNaN(ms) ? undefined : Math.max(0, ms);
}
