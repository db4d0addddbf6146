import { isRecord, type Value } from './json.ts';

const HIDDEN = '(hidden)';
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

const isSwitchOrEmpty = (value: Value) =>
  value === null || typeof value === 'boolean' || (typeof value === 'string' && /^(true|false|)$/i.test(value));

/** Replaces the credentials in settings files. The keys that held them are added to `hiddenKeys`. */
export function hideCredentials(value: Value, hiddenKeys: Set<string>, parentKey = 'text'): Value {
  if (typeof value === 'string') return hideInText(value, hiddenKeys, parentKey);
  if (Array.isArray(value)) {
    // A command line, as in `args: [--password, x]`.
    const followsFlag = (i: number) => typeof value[i - 1] === 'string' && /^--[\w-]+$/.test(value[i - 1] as string);
    return value.map((item, i) =>
      followsFlag(i) && isSecretKey(value[i - 1])
        ? hide(hiddenKeys, parentKey)
        : hideCredentials(item, hiddenKeys, parentKey),
    );
  }
  if (!isRecord(value)) return value;
  const isKubernetesSecret = value.kind === 'Secret';
  // Environment variables are often listed as a name and a value.
  const variable = [value.name, value.key, value.Name, value.Key, value.ParameterKey].find(isSecretKey);
  const entries = Object.entries(value).map(([key, inner]) => {
    if (isSwitchOrEmpty(inner)) return [key, inner];
    if (variable && /^(parameter)?value$/i.test(key)) return [key, hide(hiddenKeys, String(variable))];
    const isSecret =
      isSecretKey(key) ||
      (typeof inner === 'string' && SECRET_TEXT_KEY.test(key)) ||
      (isKubernetesSecret && /^(data|stringData)$/.test(key)) ||
      // kubectl copies the whole object, a Secret too, into this annotation.
      key.endsWith('/last-applied-configuration');
    return [key, isSecret ? hide(hiddenKeys, key) : hideCredentials(inner, hiddenKeys, key)];
  });
  return Object.fromEntries(entries);
}

function hide(hiddenKeys: Set<string>, key: string): string {
  hiddenKeys.add(key);
  return HIDDEN;
}

/** Text may hold settings of its own: `DB_PASSWORD=x`, a whole file, or a password in a URL. The rest of the line goes. */
function hideInText(text: string, hiddenKeys: Set<string>, key: string): string {
  if (!/[=:]/.test(text)) return text;
  const lines = text.replace(URL_PASSWORD, () => hide(hiddenKeys, key)).split('\n');
  return lines
    .map((line) => {
      const found = [...line.matchAll(ASSIGNMENT)].find(([, name]) => isSecretKey(name));
      return found ? line.slice(0, found.index) + found[0] + hide(hiddenKeys, found[1] ?? key) : line;
    })
    .join('\n');
}
