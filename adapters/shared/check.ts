/** One finding about the set-up. A warning or a failure says what to do about it. */
export type Check =
  { status: 'ok' | 'off'; detail: string } | { status: 'warning' | 'failed'; detail: string; fix: string };

export const ok = (detail: string): Check => ({ status: 'ok', detail });
export const off = (detail: string): Check => ({ status: 'off', detail });
export const failed = (detail: string, fix: string): Check => ({ status: 'failed', detail, fix });
export const warning = (detail: string, fix: string): Check => ({ status: 'warning', detail, fix });

/** The checks that `doctor` runs on a platform. They use only its HTTP API, so they can run beside the bot. */
export interface PlatformChecks {
  /** Checks tokens, scopes and permissions. */
  setUp(): Promise<Check[]>;
  /** Why the bot would not get a channel's messages that do not mention it, as a failure. */
  checkHearing?(channel: string): Promise<Check | undefined>;
  /** The channels that the bot can see. */
  channels(): Promise<{ id: string; name: string }[]>;
  /** Why the bot cannot post in a channel, if it is known that it cannot. */
  postingProblem(channel: string): Promise<string | undefined>;
  /** Delivers a test answer in a channel as the bot would, and removes it again. */
  testPost(channel: string): Promise<Check[]>;
}
