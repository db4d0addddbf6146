const GRACE_MS = 5000;

/**
 * Runs `work` with a signal that aborts after `ms`, or when `outer` does.
 * Node 20 may collect an `AbortSignal.timeout` that only `AbortSignal.any` refers to, and it then never fires.
 */
export async function withDeadline<T>(
  ms: number,
  outer: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(new DOMException('The deadline passed.', 'TimeoutError')), ms);
  const passOn = () => controller.abort(outer?.reason);
  outer?.addEventListener('abort', passOn);
  let grace: NodeJS.Timeout | undefined;
  try {
    // Work that ignores its signal is abandoned after a grace period.
    const overdue = new Promise<never>((_, reject) => {
      controller.signal.addEventListener('abort', () => {
        grace = setTimeout(() => reject(controller.signal.reason), GRACE_MS);
      });
    });
    if (outer?.aborted) passOn();
    return await Promise.race([work(controller.signal), overdue]);
  } finally {
    clearTimeout(timer);
    clearTimeout(grace);
    outer?.removeEventListener('abort', passOn);
  }
}
