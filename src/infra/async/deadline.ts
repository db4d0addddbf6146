const GRACE_MS = 5000;

/**
 * Aborts `controller` when `outer` aborts, until the returned function is called. `AbortSignal.any` would leak: Node keeps
 * its signal for as long as that has a listener, and the OpenAI SDK never removes its own.
 */
export function forwardAbort(outer: AbortSignal | undefined, controller: AbortController): () => void {
  const passOn = () => controller.abort(outer?.reason);
  if (outer?.aborted) passOn();
  outer?.addEventListener('abort', passOn);
  return () => outer?.removeEventListener('abort', passOn);
}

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
  let grace: NodeJS.Timeout | undefined;
  // Work that ignores its signal is abandoned after a grace period.
  const overdue = new Promise<never>((_, reject) => {
    controller.signal.addEventListener('abort', () => {
      grace = setTimeout(() => reject(controller.signal.reason), GRACE_MS);
    });
  });
  const stopForwarding = forwardAbort(outer, controller);
  try {
    return await Promise.race([work(controller.signal), overdue]);
  } finally {
    clearTimeout(timer);
    clearTimeout(grace);
    stopForwarding();
  }
}
