/** The delay before the 👀 reaction. A faster answer needs none, which saves two API calls. */
const DELAY_MS = 100;
const MAX_DELAY_MS = 1500;

/**
 * Returns a function that runs `react` after a delay, and returns the way to cancel that. The delay grows with the number of
 * messages in hand: in a burst even quick answers wait for each other, and Slack removes only about 20 reactions a minute.
 */
export function createReactionTimer() {
  const pending = new Set<NodeJS.Timeout>();
  return (react: () => void): (() => void) => {
    const timer = setTimeout(
      () => {
        pending.delete(timer);
        react();
      },
      Math.min(MAX_DELAY_MS, DELAY_MS * (pending.size + 1)),
    );
    pending.add(timer);
    return () => {
      pending.delete(timer);
      clearTimeout(timer);
    };
  };
}
