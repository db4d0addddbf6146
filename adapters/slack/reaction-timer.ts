/** The delay before the 👀 reaction. A faster answer needs none, which saves two API calls. */
const DELAY_MS = 100;
const MAX_DELAY_MS = 1500;

/**
 * Creates a function that schedules a reaction and returns a function to cancel it. The delay grows with the number of
 * reactions already scheduled: in a burst even quick answers are late, and Slack lets the bot remove only about 20 a minute.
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
