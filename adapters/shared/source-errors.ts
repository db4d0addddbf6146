import { errorCode } from '../../src/errors.ts';
import { SourceError } from '../../src/knowledge/connector.ts';

/** For a response that is not what the platform's API sends. */
export const unexpectedResponse = (platform: 'Slack' | 'Discord', cause?: unknown) =>
  new SourceError(`${platform} sent a response that could not be understood.`, {
    code: 'unavailable',
    remedy: `Check ${platform.toUpperCase()}_API_URL and HTTPS_PROXY, if they are set. It is tried again by itself.`,
    cause,
  });

/** A handler for `catch` that gives undefined for the error codes named, and passes on all others. */
export const ignoring =
  (...codes: string[]) =>
  (error: unknown) =>
    codes.includes(errorCode(error) ?? '') ? undefined : Promise.reject(error);
