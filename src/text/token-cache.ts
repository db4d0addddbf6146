const SLOTS = 2 ** 18;
const MAX_TOKENS = SLOTS / 2;
const MAX_TOKEN_CHARS = 40;
const POOL_CHARS = MAX_TOKENS * 12;
/** A token that finds this many slots in a row taken is not cached, so that no text can make look-ups slow. */
const MAX_PROBES = 16;
const SPACE = 32;

/** By character code, the signs that belong to no word when they stand at a token's start or end. */
const IS_EDGE = new Uint8Array(128);
for (const sign of '.,;:!?()[]"') IS_EDGE[sign.charCodeAt(0)] = 1;
const isEdge = (code: number) => code < IS_EDGE.length && IS_EDGE[code] === 1;

/**
 * Returns a function that splits a text at white space, trims punctuation off each token, and maps the tokens with
 * `compute`, whose results are cached. Indexing does this for millions of tokens. A Map would need a new string for
 * each, so this is a hash table that reads them where they stand, which is several times as fast.
 */
export function cachedByToken<Result>(compute: (token: string) => Result): (text: string) => Result[] {
  /** Each slot has two numbers: where its token is in `pool`, or 0 if it is free, and the index of its result. */
  const slots = new Int32Array(2 * SLOTS);
  /** Each token as its length and then its characters. */
  const pool = new Uint16Array(POOL_CHARS);
  let results: Result[] = [];
  let used = 1;

  function add(slot: number, text: string, start: number, end: number): Result {
    const at = used;
    pool[used++] = end - start;
    for (let i = start; i < end; i++) pool[used++] = text.charCodeAt(i);
    // A slice of the text would keep all of it in memory.
    const result = compute(Reflect.apply(String.fromCharCode, undefined, pool.subarray(at + 1, used)));
    slots[slot] = at;
    slots[slot + 1] = results.push(result) - 1;
    if (results.length === MAX_TOKENS || used + MAX_TOKEN_CHARS >= POOL_CHARS) {
      slots.fill(0);
      [results, used] = [[], 1];
    }
    return result;
  }

  function find(text: string, start: number, end: number): Result {
    const length = end - start;
    // FNV-1a.
    let hash = 0x811c9dc5 | 0;
    for (let i = start; i < end; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
    for (let probe = 0; probe < MAX_PROBES && length <= MAX_TOKEN_CHARS; probe++) {
      const slot = 2 * (((hash ^ (hash >>> 15)) + probe) & (SLOTS - 1));
      const at = slots[slot] as number;
      if (at === 0) return add(slot, text, start, end);
      if (pool[at] !== length) continue;
      let same = 0;
      while (same < length && pool[at + 1 + same] === text.charCodeAt(start + same)) same++;
      if (same === length) return results[slots[slot + 1] as number] as Result;
    }
    return compute(text.slice(start, end));
  }

  return (text) => {
    const found: Result[] = [];
    for (let next = 0; next < text.length; next++) {
      let start = next;
      while (next < text.length && text.charCodeAt(next) > SPACE) next++;
      let end = next;
      while (start < end && isEdge(text.charCodeAt(start))) start++;
      while (start < end && isEdge(text.charCodeAt(end - 1))) end--;
      if (start < end) found.push(find(text, start, end));
    }
    return found;
  };
}
