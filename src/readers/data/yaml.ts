import {
  Composer,
  type CST,
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  type Node,
  Parser,
} from 'yaml';
import { isRecord, MAX_DEPTH_LEVELS, TOO_DEEP, type Value } from './json.ts';

/** How much text aliases may repeat. A few lines of them can otherwise stand for gigabytes. */
const MAX_REPEATED_CHARS = 2_000_000;
/** A setting that is commented out, or an indented line of one. It is no longer true, and may be an old credential. */
const DISABLED_SETTING = /^ {3}|^\s*([\w+/=]{20,}$|- |[a-z_"'][\w./"'-]*(:( |$)|=)|[A-Z\d_]+[:=])/;

/** The syntax trees of a YAML text's documents. The depth is checked first, since a stack overflow can end the process. */
export function parseYamlDocuments(text: string): Document[] {
  function* tokens(): Generator<CST.Token> {
    const parser = new Parser();
    for (const lexeme of new Lexer().lex(text)) {
      yield* parser.next(lexeme);
      if (parser.stack.length > MAX_DEPTH_LEVELS) throw new Error(TOO_DEEP);
    }
    yield* parser.end();
  }
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false, logLevel: 'error' });
  return Array.from(composer.compose(tokens(), true), (document) => {
    const [error] = document.errors;
    // The library's message may quote a credential.
    if (error) throw new Error(`it is not valid YAML (line ${text.slice(0, error.pos[0]).split('\n').length})`);
    return document;
  });
}

/**
 * The documents of a YAML text, with every scalar as it is written. Comments are a YAML file's documentation, so each
 * becomes a field beside the key that it explains.
 */
export function parseYaml(text: string): Value[] {
  const convert = createConverter();
  return parseYamlDocuments(text).map((document) => {
    const value = convert(document.contents, 0);
    const comment = commentText([document.commentBefore, document.contents?.commentBefore, document.comment]);
    if (!comment) return value;
    return isRecord(value) ? { comment, ...value } : [comment, ...(Array.isArray(value) ? value : [value])];
  });
}

const commentText = (comments: (string | null | undefined)[]) =>
  comments
    .flatMap((comment) => comment?.split('\n') ?? [])
    .filter((line) => /\p{L}/u.test(line) && !DISABLED_SETTING.test(line))
    .map((line) => line.replace(/^[#\s]+/, '').trimEnd())
    .join('\n');

/** Turns nodes into values. The library's own conversion limits the number of aliases, and not how much they repeat. */
function createConverter() {
  const anchors = new Map<string, { value: Value; chars: number; levels: number }>();
  let [totalChars, repeatedChars, deepest] = [0, 0, 0];

  function convert(node: unknown, depth: number): Value {
    if (!isNode(node)) return null;
    const target = isAlias(node) ? anchors.get(node.source) : undefined;
    const [charsBefore, deepestBefore] = [totalChars, deepest];
    deepest = depth + (target?.levels ?? 0);
    totalChars += target?.chars ?? 1 + (isScalar(node) ? String(node.value).length : 0);
    repeatedChars += target?.chars ?? 0;
    if (deepest > MAX_DEPTH_LEVELS) throw new Error(TOO_DEEP);
    if (repeatedChars > MAX_REPEATED_CHARS) throw new Error('its aliases repeat too much text');
    const value = target ? target.value : convertContent(node, depth + 1);
    if (node.anchor) anchors.set(node.anchor, { value, chars: totalChars - charsBefore, levels: deepest - depth });
    deepest = Math.max(deepest, deepestBefore);
    return value;
  }

  function convertContent(node: Node, depth: number): Value {
    if (isAlias(node)) return `*${node.source}`;
    if (isScalar(node))
      return node.type === 'PLAIN' && /^(~|null)$/.test(node.source ?? '') ? null : (node.source ?? '');
    if (isSeq(node)) {
      return node.items.map((item) => {
        const value = convert(item, depth);
        const comment = isNode(item) ? commentText([item.commentBefore, item.comment]) : '';
        if (comment && typeof value === 'string') return `${value} (${comment})`;
        return comment && isRecord(value) ? { ...value, comment } : value;
      });
    }
    if (!isMap(node)) return null;
    const inherited: [string, Value][][] = [];
    const own = node.items.flatMap((pair): [string, Value][] => {
      const [key, value] = [convert(pair.key, depth), convert(pair.value, depth)];
      const name = typeof key === 'string' ? key : JSON.stringify(key);
      if (name === '<<') {
        for (const base of Array.isArray(value) ? value : [value])
          if (isRecord(base)) inherited.push(Object.entries(base));
        return [];
      }
      const comment = commentText(
        [pair.key, pair.value].filter(isNode).flatMap((part) => [part.commentBefore, part.comment]),
      );
      return comment
        ? [
            [name, value],
            [`comment on ${name}`, comment],
          ]
        : [[name, value]];
    });
    // A map's own keys win over merged ones, and an earlier merged map over a later one.
    return Object.fromEntries([...inherited.reverse().flat(), ...own]);
  }

  return convert;
}
