import { isRecord, type Value } from './json.ts';

const HIDDEN = '(hidden)';
/** A shorter value is not looked for under other keys, where it would match by chance. */
const MIN_CREDENTIAL_CHARS = 6;
/** The end of a key, in lower case with underscores. Keys such as `token_lifetime` and `max_tokens` are settings. */
const SECRET_KEY =
  /(password|passwd|passphrase|secret|credential)s?(_(hash|value|base64|\d+))?$|(?<!(max|min|input|output|prompt|completion|total|num)_)tokens$|token(_?\d+)?$|(^|_)(pass|pwd|pw|authorization|key_data|key_base|connection_string)$|(api|private|secret|access|account|signing|encryption|master|license|client|auth|app)_?keys?$/;
/** Docker keeps a login under `auth`. Elsewhere it is a section of settings. */
const SECRET_TEXT_KEY = /^_?auth$/;
const ASSIGNMENT = /(?<![\w.-])([\w.-]{1,100})(["']?(?:[ \t]?=[ \t]?|:[ \t]))(?=\S)/g;
const URL_PASSWORD = /(?<=:\/\/[^\s:/@]{0,64}:)[^\s/]{1,200}(?=@)/g;

const toSnakeCase = (key: string) =>
  key
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .replace(/[\s.-]/g, '_')
    .toLowerCase();

const isSecretKey = (key: Value | undefined) => typeof key === 'string' && SECRET_KEY.test(toSnakeCase(key));

/** An option of a command line, as in `args: [--password, x]`. */
const isSecretFlag = (item: Value | undefined) =>
  typeof item === 'string' && /^--[\w-]+$/.test(item) && isSecretKey(item);

const isSwitchOrEmpty = (value: Value) =>
  value === null || typeof value === 'boolean' || (typeof value === 'string' && /^(true|false|)$/i.test(value));

/** What has been hidden so far. */
interface Hidden {
  keys: Set<string>;
  texts: Set<string>;
}

/** A settings file without its credentials, and the keys that held them. */
export function hideCredentials(value: Value): { shown: Value; hiddenKeys: string[] } {
  const hidden: Hidden = { keys: new Set(), texts: new Set() };
  const once = hideInValue(value, 'text', hidden);
  // A YAML alias can copy a credential to a harmless key, which may come before the one that gives it away.
  return { shown: hidden.texts.size > 0 ? hideInValue(value, 'text', hidden) : once, hiddenKeys: [...hidden.keys] };
}

function hideInValue(value: Value, parentKey: string, hidden: Hidden): Value {
  if (typeof value === 'string')
    return hidden.texts.has(value) ? hide(value, parentKey, hidden) : hideInText(value, parentKey, hidden);
  if (Array.isArray(value))
    return value.map((item, i) => (isSecretFlag(value[i - 1]) ? hide : hideInValue)(item, parentKey, hidden));
  if (!isRecord(value)) return value;
  // Environment variables are often listed as a name and a value.
  const variable = [value.name, value.key, value.Name, value.Key, value.ParameterKey].find(isSecretKey);
  const entries = Object.entries(value).map(([key, inner]) => {
    if (isSwitchOrEmpty(inner)) return [key, inner];
    if (variable && /^(parameter)?value$/i.test(key)) return [key, hide(inner, String(variable), hidden)];
    const isSecret =
      isSecretKey(key) ||
      (typeof inner === 'string' && SECRET_TEXT_KEY.test(key)) ||
      (value.kind === 'Secret' && /^(data|stringData)$/.test(key)) ||
      // kubectl copies the whole object, a Secret too, into this annotation.
      key.endsWith('/last-applied-configuration');
    return [key, (isSecret ? hide : hideInValue)(inner, key, hidden)];
  });
  return Object.fromEntries(entries);
}

function hide(value: Value, key: string, hidden: Hidden): string {
  hidden.keys.add(key);
  if (typeof value === 'string' && value.length >= MIN_CREDENTIAL_CHARS) hidden.texts.add(value);
  return HIDDEN;
}

/** Text may hold settings of its own: `DB_PASSWORD=x`, a whole file, or a password in a URL. The rest of the line goes. */
function hideInText(text: string, key: string, hidden: Hidden): string {
  if (!/[=:]/.test(text)) return text;
  const lines = text.replace(URL_PASSWORD, (password) => hide(password, key, hidden)).split('\n');
  return lines
    .map((line) => {
      const found = [...line.matchAll(ASSIGNMENT)].find(([, name]) => isSecretKey(name));
      return found ? line.slice(0, found.index) + found[0] + hide(null, found[1] ?? key, hidden) : line;
    })
    .join('\n');
}
