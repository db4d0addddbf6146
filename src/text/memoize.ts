/**
 * Caches up to `max` results of a function that is called for every word. When the newer half is full, the older is
 * dropped. A hit is one look-up in a Map, which is several times as fast as keeping an LRU cache in order.
 */
export function memoize<Result extends NonNullable<unknown>>(max: number, compute: (key: string) => Result) {
  let [newer, older] = [new Map<string, Result>(), new Map<string, Result>()];
  return (key: string): Result => {
    let result = newer.get(key);
    if (result !== undefined) return result;
    result = older.get(key) ?? compute(key);
    if (newer.size >= max / 2) [newer, older] = [new Map(), newer];
    newer.set(key, result);
    return result;
  };
}

/** Calls `make` the first time, and gives that result from then on. */
export function once<Input extends unknown[], Result>(make: (...input: Input) => Result): (...input: Input) => Result {
  let made: Result | undefined;
  return (...input) => {
    made ??= make(...input);
    return made;
  };
}
