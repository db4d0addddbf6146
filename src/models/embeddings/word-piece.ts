/** The `model` of a tokenizer.json whose type is WordPiece. */
export interface WordPieceConfig {
  vocab: Record<string, number>;
  unk_token: string;
  continuing_subword_prefix: string;
  max_input_chars_per_word?: number;
}

const CHARACTER_BITS = 7;
/** The trie's two roots: for a word's first token, and for those that continue it. */
const [FIRST, CONTINUING] = [-1, -2];

const isAlphanumeric = (code: number) => (code >= 97 && code <= 122) || (code >= 48 && code <= 57);

/** Appends a word's tokens, taking the longest again and again. A word with a part that no token covers is left out whole. */
type WordAdder = (text: string, start: number, end: number, ids: number[]) => void;

/** Building the trie takes as long as looking up this many characters without it, and one question has far fewer. */
const TRIE_WORTH_CHARS = 20_000;

function byLookUp({ vocab, continuing_subword_prefix: prefix }: WordPieceConfig): WordAdder {
  return (text, start, end, ids) => {
    const found: number[] = [];
    for (let [from, to] = [start, end]; from < end; to--) {
      if (to === from) return;
      const token = (from > start ? prefix : '') + text.slice(from, to);
      if (!Object.hasOwn(vocab, token)) continue;
      found.push(vocab[token] as number);
      [from, to] = [to, end + 1];
    }
    ids.push(...found);
  };
}

/** Walks a trie and makes no strings, so it is many times faster than the library. */
function byTrie(config: WordPieceConfig): WordAdder {
  const { vocab, continuing_subword_prefix: prefix } = config;
  const tokens = Object.keys(vocab).filter((token) => token !== config.unk_token && !/[^!-~]/.test(token));
  // The trie is a hash table with open addressing, which is several times faster than a Map. A node is the place of its
  // key, which is made of its parent and a character. The next number is the id of the token that ends there, plus 1.
  const bits = Math.ceil(Math.log2(tokens.reduce((sum, { length }) => sum + length, 2)));
  const trie = new Int32Array(2 << bits);

  /** Where `key` is, or else the empty place where it belongs. */
  function place(key: number): number {
    let at = (Math.imul(key, 0x9e3779b1) >>> (32 - bits)) << 1;
    while (trie[at] !== key && trie[at] !== 0) at = (at + 2) & (trie.length - 1);
    return at;
  }

  for (const token of tokens) {
    let node = token.startsWith(prefix) ? CONTINUING : FIRST;
    for (let i = node === FIRST ? 0 : prefix.length; i < token.length; i++) {
      const key = ((node + 2) << CHARACTER_BITS) | token.charCodeAt(i);
      node = place(key);
      trie[node] = key;
    }
    if (node >= 0) trie[node + 1] = (vocab[token] as number) + 1;
  }

  return (text, start, end, ids) => {
    const before = ids.length;
    for (let from = start; from < end; ) {
      let node = from === start ? FIRST : CONTINUING;
      let longest = -1;
      for (let i = from; i < end; i++) {
        node = place(((node + 2) << CHARACTER_BITS) | text.charCodeAt(i));
        if (trie[node] === 0) break;
        if (trie[node + 1] === 0) continue;
        longest = (trie[node + 1] as number) - 1;
        from = i + 1;
      }
      if (longest === -1) {
        ids.length = before;
        return;
      }
      ids.push(longest);
    }
  };
}

/**
 * BERT's tokenizer for lower-case, printable ASCII, which is most of most documents. The result appends the ids of a text's
 * known tokens to `ids`.
 */
export function asciiWordPiece(config: WordPieceConfig): (text: string, ids: number[]) => void {
  const maxChars = config.max_input_chars_per_word ?? 100;
  let addWord = byLookUp(config);
  let charsLeft = TRIE_WORTH_CHARS;

  return (text, ids) => {
    if (charsLeft > 0 && text.length >= charsLeft) addWord = byTrie(config);
    charsLeft -= text.length;
    for (let start = 0, end = 1; start < text.length; start = end++) {
      const first = text.charCodeAt(start);
      // Each punctuation mark is a word of its own.
      if (isAlphanumeric(first)) while (end < text.length && isAlphanumeric(text.charCodeAt(end))) end++;
      if (first > 32 && first < 127 && end - start <= maxChars) addWord(text, start, end, ids);
    }
  };
}
