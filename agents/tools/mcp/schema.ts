import { clip, oneLine } from '../../../src/text/text.ts';

type Schema = Record<string, unknown>;

const TYPES = ['string', 'number', 'integer', 'boolean', 'array', 'object', 'null'];
/** Some model APIs refuse these keywords, so the model reads them in the description instead. */
const HINTS = ['format', 'pattern', 'default', 'minimum', 'maximum', 'minItems', 'maxItems'];
const MAX_DEPTH = 10;
const MAX_NODES = 200;
const MAX_DESCRIPTION_CHARS = 300;

const isObject = (value: unknown): value is Schema =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function resolveReference(root: Schema, reference: unknown): Schema {
  const [start, ...path] = String(reference).split('/');
  const found = path.reduce<unknown>((node, key) => (isObject(node) ? node[key] : undefined), root);
  if (start !== '#' || !isObject(found)) throw new Error('has a reference that leads nowhere');
  return found;
}

/**
 * Rewrites a tool's JSON Schema in the few keywords that model APIs have in common, since one that an API refuses fails
 * the whole request. The server still checks the arguments against the original. Throws if it cannot be rewritten.
 */
export function toPortableSchema(root: unknown): Schema {
  if (!isObject(root)) throw new Error('is missing');
  let nodes = 0;

  const convert = (node: unknown, depth: number): Schema => {
    if (depth > MAX_DEPTH || ++nodes > MAX_NODES) throw new Error('is too large, or refers to itself');
    if (node === true) return {};
    if (!isObject(node)) throw new Error('is not valid');
    const inner = (child: unknown) => convert(child, depth + 1);
    const { $ref, allOf, ...own } = node;
    if ($ref !== undefined) return inner({ ...resolveReference(root, $ref), ...own });
    if (allOf !== undefined) {
      if (!Array.isArray(allOf) || allOf.length !== 1) throw new Error('combines schemas with allOf');
      return inner({ ...allOf[0], ...own });
    }

    const types = [node.type ?? (node.properties ? 'object' : [])].flat();
    if (types.some((type) => !TYPES.includes(type as string))) throw new Error('names an unknown type');
    if (types.length > 1 && depth > 0)
      return { anyOf: types.map((type) => inner(type === 'null' ? { type } : { ...node, type })) };
    const [type] = types;
    const values = 'const' in node ? [node.const] : node.enum;
    const isTextEnum = Array.isArray(values) && values.length > 0 && values.every((one) => typeof one === 'string');
    const words = [
      typeof node.description === 'string' && clip(node.description, MAX_DESCRIPTION_CHARS),
      values !== undefined && !isTextEnum && `(one of ${clip(JSON.stringify(values), MAX_DESCRIPTION_CHARS)})`,
      ...HINTS.map((key) => key in node && `(${key}: ${clip(JSON.stringify(node[key]), 80)})`),
    ];
    const schema: Schema = { type, description: oneLine(words.filter(Boolean).join(' ')) || undefined };
    if (isTextEnum) Object.assign(schema, { type: 'string', enum: values });
    if (type === 'array') schema.items = inner(Array.isArray(node.items) ? true : (node.items ?? true));
    if (type === 'object') {
      const { properties = {}, required } = node;
      if (!isObject(properties)) throw new Error('is not valid');
      const names = Object.keys(properties);
      schema.properties = Object.fromEntries(names.map((name) => [name, inner(properties[name])]));
      if (Array.isArray(required)) schema.required = names.filter((name) => required.includes(name));
    }
    const choices = node.anyOf ?? node.oneOf;
    if (Array.isArray(choices) && !node.properties && (!type || type === 'object'))
      return { description: schema.description, anyOf: choices.map(inner) };
    return schema;
  };

  const schema = convert(root, 0);
  if (schema.type !== 'object') throw new Error('does not describe one object');
  return schema;
}
