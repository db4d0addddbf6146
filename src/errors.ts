/** The kinds of failure. Code branches on these and logs show them, while a message may be reworded at any time. */
export type ErrorCode =
  | 'usage'
  | 'settings'
  | 'storage'
  | 'network'
  | 'timeout'
  | 'too_large'
  | 'status'
  | 'malformed'
  | 'unreadable'
  | 'forbidden'
  | 'auth'
  | 'quota'
  | 'not_found'
  | 'unavailable'
  | 'delivery'
  | 'check_failed';

/** A failure whose message is written for the person who has to act on it, so a command shows it without a stack trace. */
export class NewsdeskError extends Error {
  readonly exitStatus: number = 1;
  readonly code: ErrorCode;

  constructor(message: string, { code, cause }: { code: ErrorCode; cause?: unknown }) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
  }
}

/** Something a person typed cannot be used. The message says what would work. */
export class UsageError extends NewsdeskError {
  override readonly exitStatus = 2;

  constructor(message: string, options?: ErrorOptions) {
    super(message, { code: 'usage', ...options });
  }
}

/** The operator's settings cannot be used. Each message says how to fix it. */
export class SettingsError extends UsageError {
  override readonly code = 'settings';

  constructor(errors: string | string[], options?: ErrorOptions) {
    const all = [errors].flat();
    super(all.length === 1 ? all.join() : ['Some settings need attention:', ...all].join('\n  - '), options);
  }
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of one of these errors, or of a system, SQLite or SDK error. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && error.code != null ? String(error.code) : undefined;
}

/** The message of the deepest cause, the only useful one after a network failure. Stops at a NewsdeskError. */
export function rootErrorMessage(error: unknown): string {
  const deeper =
    error instanceof Error && error.cause && !(error instanceof NewsdeskError) ? rootErrorMessage(error.cause) : '';
  return deeper || errorMessage(error) || (errorCode(error) ?? '');
}
