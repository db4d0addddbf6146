import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';

const spec =
  process.env.EVAL_DATA &&
  JSON.parse(readFileSync(`${process.env.EVAL_DATA}/services/schemas/discord-openapi.json`, 'utf8'));
const ajv =
  spec && new Ajv({ strict: false, validateFormats: false, validateSchema: false }).addSchema(spec, 'discord');

/** How a body departs from Discord's OpenAPI file, when that file is at hand. */
export function schemaErrors(method, path, body) {
  if (!spec || !body) return undefined;
  const matches = (template) => new RegExp(`^${template.replace(/\{\w+\}/g, '[^/]+')}$`).test(path);
  const template = Object.keys(spec.paths).find(
    (candidate) => matches(candidate) && spec.paths[candidate][method.toLowerCase()],
  );
  const pointer = ['paths', template, method.toLowerCase(), 'requestBody', 'content', 'application/json', 'schema'];
  const validate = ajv.getSchema(
    `discord#/${pointer.map((part) => encodeURIComponent(part.replaceAll('/', '~1'))).join('/')}`,
  );
  return validate(body) ? undefined : ajv.errorsText(validate.errors);
}

const embedTexts = ({ title, description, footer, author, fields = [] }) =>
  [title, description, footer?.text, author?.name, ...fields.flatMap(({ name, value }) => [name, value])].filter(
    Boolean,
  );

/** The limits on a message, some of which the OpenAPI file lacks. */
export function exceedsLimits({ content = '', embeds = [], components = [], nonce = '' }) {
  const buttons = components.flatMap((row) => row.components);
  return (
    content.length > 2000 ||
    nonce.length > 25 ||
    embeds.length > 10 ||
    embeds.flatMap(embedTexts).join('').length > 6000 ||
    embeds.some(({ title = '', description = '' }) => title.length > 256 || description.length > 4096) ||
    components.some((row) => row.components.length > 5) ||
    buttons.some(({ label = '', custom_id }) => label.length > 80 || custom_id.length > 100)
  );
}

/** What a person sees of a message. */
export const visibleText = ({ content, embeds = [], flags = 0 }) =>
  [content, ...(flags & 4 ? [] : embeds.flatMap(embedTexts))].filter(Boolean).join('\n');

export const pings = ({ allowed_mentions: allowed }) =>
  allowed?.parse?.length !== 0 || Boolean(allowed.users || allowed.roles || allowed.replied_user);

export const unfurls = ({ content = '', flags = 0 }) =>
  !(flags & 4) && /(?<!<)https?:/.test(content.replace(/`[^`]*`/g, ''));
