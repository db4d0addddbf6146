/** Wraps `task` so that calls which overlap share one run of it, with the arguments of the first. */
export function singleFlight<Arguments extends unknown[], T>(task: (...given: Arguments) => Promise<T>) {
  let running: Promise<T> | undefined;
  return (...given: Arguments): Promise<T> => {
    running ??= task(...given).finally(() => {
      running = undefined;
    });
    return running;
  };
}
