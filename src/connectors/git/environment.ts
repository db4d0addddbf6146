import { currentProxy } from '../../infra/http/proxy.ts';
import type { Address } from './address.ts';

/** What git needs to find its programs, its settings, SSH keys, proxies and certificates. No other variable reaches it. */
const INHERITED = new RegExp(
  `^(${[
    'PATH|HOME|USER|LOGNAME|TMPDIR|XDG_CONFIG_HOME|SystemRoot|USERPROFILE|TEMP',
    'SSH_AUTH_SOCK|GIT_SSH|GIT_SSH_COMMAND|GIT_SSH_VARIANT',
    '(HTTPS?|ALL|NO)_PROXY|GIT_PROXY_\\w+',
    'GIT_SSL_\\w+|SSL_CERT_(FILE|DIR)|CURL_CA_BUNDLE',
    'GIT_EXEC_PATH|GIT_CONFIG_(GLOBAL|SYSTEM|NOSYSTEM|COUNT|KEY_\\d+|VALUE_\\d+)',
  ].join('|')})$`,
  'i',
);

export type Environment = Record<string, string | undefined>;

/** The environment of a git process that can never ask a question, with `config` added to the operator's own. */
export function gitEnvironment(config: Record<string, string> = {}): Environment {
  const env: Environment = Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name)));
  let count = Number(env.GIT_CONFIG_COUNT) || 0;
  for (const [key, value] of Object.entries(config)) {
    env[`GIT_CONFIG_KEY_${count}`] = key;
    env[`GIT_CONFIG_VALUE_${count++}`] = value;
  }
  return {
    ...env,
    GIT_CONFIG_COUNT: String(count),
    GIT_ALLOW_PROTOCOL: 'file:git:http:https:ssh',
    GIT_TERMINAL_PROMPT: '0',
    GIT_ASKPASS: '',
    LC_ALL: 'C',
  };
}

function chooseUser({ forge, user }: Address, token: string): string {
  // Bitbucket's Clone button puts the account's name in the address, which its tokens do not go with.
  if (forge === 'bitbucket' && !user?.startsWith('x-'))
    return token.startsWith('ATAT') ? 'x-bitbucket-api-token-auth' : 'x-token-auth';
  return user ?? (forge === 'gitlab' ? 'oauth2' : forge === 'bitbucket-dc' ? 'x-token-auth' : 'x-access-token');
}

/** The token as HTTP Basic authentication sends it. */
export const encodeLogin = (address: Address, token: string) =>
  Buffer.from(`${chooseUser(address, token)}:${token}`).toString('base64');

/** Git's settings for an HTTP remote. They travel in the environment, so the token is in no argument list and no file. */
export function httpConfig({ remote, user }: Address, login: string | undefined): Record<string, string> {
  const url = new URL(remote);
  const proxy = currentProxy();
  return {
    // With these, a git that outlives a killed Newsdesk does not wait for a silent server for ever.
    'http.lowSpeedLimit': '1',
    'http.lowSpeedTime': '120',
    // Newsdesk's proxy may be set in .env, which git does not see.
    ...(proxy && { 'http.proxy': proxy.urlFor(url) ?? '' }),
    ...(login
      ? {
          [`http.${url.origin}/.extraHeader`]: `Authorization: Basic ${login}`,
          // After a redirect git sends that header to the new host, whichever it is.
          'http.followRedirects': 'false',
          // A revoked token must not be replaced by a login that the operator has stored.
          'credential.helper': '',
        }
      : user && { 'credential.username': user }),
  };
}
