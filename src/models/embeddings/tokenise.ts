import { createRequire } from 'node:module';
import { LRUCache } from 'lru-cache';
import { asciiWordPiece } from './word-piece.ts';

const MAX_CACHED_WORDS = 50_000;

/** A word with a character that is not printable ASCII. As a separator, it lands at the odd places of a split. */
const OTHER_WORD = /(?<!\S)([!-~]*[^\s!-~]\S*)/;
const OTHER_CHARACTER = /[^\s!-~]/;

/** Tokenises a word with the library, which is slow. No token spans a space, so each word is tokenised once. */
function cachedTokeniser(json: string): (word: string) => number[] {
  const config = JSON.parse(json);
  const { Tokenizer }: typeof import('@huggingface/tokenizers') = createRequire(import.meta.url)(
    '@huggingface/tokenizers',
  );
  const tokenizer = new Tokenizer(config, {});
  const unknown = config.model.unk_id ?? tokenizer.token_to_id(config.model.unk_token);
  const cache = new LRUCache<string, number[]>({ max: MAX_CACHED_WORDS });
  return (word) => {
    const cached = cache.get(word);
    if (cached) return cached;
    const ids = tokenizer.encode(word, { add_special_tokens: false }).ids.filter((id: number) => id !== unknown);
    // The key is copied, because a substring keeps its whole parent string in memory.
    cache.set(structuredClone(word), ids);
    return ids;
  };
}

/** Makes a function from a text to the ids of its known tokens, given the content of a tokenizer.json. */
export function createTokeniser(json: string): (text: string) => number[] {
  const { model, normalizer, pre_tokenizer, added_tokens } = JSON.parse(json);
  const isUncasedBert =
    model.type === 'WordPiece' &&
    pre_tokenizer?.type === 'BertPreTokenizer' &&
    normalizer?.type === 'BertNormalizer' &&
    normalizer.lowercase;
  const addAscii = isUncasedBert ? asciiWordPiece(model) : undefined;
  /** Tokens such as "[SEP]", which only the library knows how to find. */
  const special: string[] = added_tokens.map(({ content }: { content: string }) => content.toLowerCase());

  // Most questions need only the trie, and the library takes time and memory to set up.
  let tokeniseWord = addAscii ? undefined : cachedTokeniser(json);
  function addWords(text: string, ids: number[]): void {
    tokeniseWord ??= cachedTokeniser(json);
    for (const word of text.split(/\s+/)) for (const id of tokeniseWord(word)) ids.push(id);
  }

  return (text) => {
    const ids: number[] = [];
    (OTHER_CHARACTER.test(text) ? text.split(OTHER_WORD) : [text]).forEach((part, i) => {
      const lower = part.toLowerCase();
      if (addAscii && i % 2 === 0 && !special.some((token) => lower.includes(token))) addAscii(lower, ids);
      else addWords(part, ids);
    });
    return ids;
  };
}
