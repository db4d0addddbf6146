import { readFileSync } from 'node:fs';
import { parse } from 'dotenv';
import { errorCode, errorMessage, SettingsError } from '../../errors.ts';
import { decodeText } from '../../text/decode.ts';
import { closest } from '../../text/spelling.ts';

export type Environment = Record<string, string | undefined>;

/** A typo in one of these would silently lift an access restriction, so their lines are checked strictly. */
const ACCESS_SETTINGS = [
  'RESTRICTED_FOLDERS',
  'ALLOWED_CHANNELS',
  'DENIED_CHANNELS',
  'DISCORD_GUILD_IDS',
  'SLACK_DIGEST_ADMINS',
];

/** The environment on top of a `.env` file, if there is one. An empty variable leaves the file's value standing. */
export function readEnvironment(file = '.env', env: Environment = process.env): Environment {
  let text = '';
  try {
    text = decodeText(readFileSync(file));
  } catch (error) {
    if (errorCode(error) !== 'ENOENT')
      throw new SettingsError(`${file} cannot be read: ${errorMessage(error)}`, { cause: error });
  }
  const errors = [...findTypos(text)].map((typo) => `${file}, ${typo}`);
  if (errors.length > 0) throw new SettingsError(errors);
  // Node 20's own parser joins an indented comment to the next name, which loses that setting.
  return { ...parse(text), ...Object.fromEntries(Object.entries(env).filter(([, value]) => value?.trim())) };
}

function* findTypos(text: string): Generator<string> {
  const seen = new Set<string>();
  for (const [i, line] of text.split('\n').entries()) {
    const [, name = '', equals, value = ''] = /^\s*(?:export\s+)?(\w+)\s*([=:])?\s*(.*)$/.exec(line) ?? [];
    const setting = closest(name.toUpperCase(), ACCESS_SETTINGS, 2);
    if (!setting) continue;
    if (name !== setting || !equals) yield `line ${i + 1}: did you mean ${setting}=…?`;
    else if (seen.has(name)) yield `line ${i + 1}: ${name} is set twice. Put it all on one line.`;
    else if (!/^["'`]/.test(value) && /#\S/.test(value))
      yield `line ${i + 1}: "#" starts a comment, which cuts ${name} short. Put the value in quotes.`;
    seen.add(name);
  }
}
