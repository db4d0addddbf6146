/** A failure whose message is written for the person who has to act on it, so it is shown without a stack trace. */
export class NewsdeskError extends Error {
  readonly exitStatus: number = 1;
}

/** Something a person typed cannot be used. The message says what would work. */
export class UsageError extends NewsdeskError {
  override readonly exitStatus = 2;
}

/** The operator's settings cannot be used. Each problem comes with its remedy. */
export class SettingsError extends UsageError {
  constructor(...problems: string[]) {
    super(problems.length === 1 ? problems[0] : ['Some settings need attention:', ...problems].join('\n  - '));
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system, SQLite or SDK error. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && error.code != null ? String(error.code) : undefined;
}

/** The message of an error's deepest cause. After a network failure, only that one says what happened. */
export function rootMessageOf(error: unknown): string {
  const deeper = error instanceof Error && error.cause ? rootMessageOf(error.cause) : '';
  return deeper || messageOf(error) || (codeOf(error) ?? '');
}
