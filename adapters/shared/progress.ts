import type { Progress } from '../../src/chat/types.ts';
import { SECOND } from '../../src/infra/clock.ts';

export type View = { kind: 'step' | 'draft'; text: string };

/** The delay before the first update, so that a fast answer shows no draft and short work shows no step. */
const FIRST_DELAY_MS = { draft: 250, step: 1.5 * SECOND };
/** Both platforms' rate limits allow about one write a second in a channel. */
const MIN_INTERVAL_MS = 1.2 * SECOND;

/** Passes the latest progress to `show`, one call at a time and not too often. Its failures are ignored. */
export function throttledProgress(show: (view: View) => Promise<void>): Progress & { end(): Promise<void> } {
  let latest: View | undefined;
  let timer: NodeJS.Timeout | undefined;
  let dueAt = 0;
  let shownAt: number | undefined;
  let showing = Promise.resolve();
  let ended = false;

  function flush(): void {
    timer = undefined;
    shownAt = Date.now();
    showing = showing.then(async () => {
      const view = latest;
      latest = undefined;
      if (view && !ended) await show(view).catch(() => {});
    });
  }

  function offer(view: View): void {
    if (ended) return;
    latest = view;
    const at = shownAt === undefined ? Date.now() + FIRST_DELAY_MS[view.kind] : shownAt + MIN_INTERVAL_MS;
    if (timer && dueAt <= at) return;
    clearTimeout(timer);
    dueAt = at;
    timer = setTimeout(flush, at - Date.now());
  }

  return {
    step: (text) => offer({ kind: 'step', text }),
    draft: (text) => offer({ kind: 'draft', text }),
    /** Resolves when nothing more will be shown. */
    end() {
      ended = true;
      clearTimeout(timer);
      return showing;
    },
  };
}
