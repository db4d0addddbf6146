import { createPrivateKey, type KeyObject } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { errorCode } from '../../errors.ts';
import { SourceError } from '../../knowledge/connector.ts';
import { decodeText } from '../../text/decode.ts';

export interface ServiceAccount {
  email: string;
  tokenUrl: string;
  privateKey: KeyObject;
}

export const NEW_KEY_STEPS =
  'In the Google Cloud console, open IAM & Admin > Service Accounts > Keys > Add key > JSON, and set `credentials` to the path of that file.';

const keySchema = z.object({
  client_email: z.string().regex(/^\S+@\S+$/),
  private_key: z.string(),
  token_uri: z.url({ protocol: /^https?$/ }).default('https://oauth2.googleapis.com/token'),
});

/** Reads a service account's JSON key. No error keeps its cause, since a parser's message may quote the key. */
export async function readKey(path: string): Promise<ServiceAccount> {
  const refusal = (message: string, remedy = NEW_KEY_STEPS) => new SourceError(message, { code: 'auth', remedy });
  function attempt<T>(fault: string, step: () => T): T {
    try {
      return step();
    } catch {
      throw refusal(`The key file ${path} ${fault}`);
    }
  }

  // A key that was pasted in the place of its path, as it is or in base64, must not be quoted as a missing file.
  if (/PRIVATE KEY|"private_key"|[A-Za-z\d+/]{400}/.test(path))
    throw refusal('`credentials` holds a key, not a path', 'Save the JSON key as a file, and give its path.');
  const bytes = await readFile(path).catch((error) => {
    throw refusal(
      `The key file ${path} cannot be read (${errorCode(error)})`,
      'Check `credentials`, which is relative to newsdesk.yaml, and that this user may read the file.',
    );
  });
  const json: unknown = attempt('is not JSON', () => JSON.parse(decodeText(bytes)));
  const key = attempt("is not a service account's key", () => keySchema.parse(json));
  const privateKey = attempt('has a damaged private_key', () => createPrivateKey(key.private_key));
  if (privateKey.asymmetricKeyType !== 'rsa') throw refusal(`The key file ${path} holds no RSA key`);
  return { email: key.client_email, tokenUrl: key.token_uri, privateKey };
}
