/** One finding about the set-up. A warning or a failure says what to do about it. */
export type Check =
  { status: 'ok' | 'off'; detail: string } | { status: 'warning' | 'failed'; detail: string; fix: string };
