import type { ErrorCode } from '../../errors.ts';
import { SourceError } from '../../knowledge/connector.ts';
import type { GitError } from './command.ts';

export const REDIRECTED = /returned error: 30\d/;
export const THROTTLED = /(returned error:|HTTP) 429/;
/** A failure that another try in a moment may not meet. */
export const PASSING =
  /(returned error:|HTTP) 5\d\d|RPC failed|early EOF|unexpected disconnect|hung up|bad line length|transfer closed|Empty reply|Connection reset|Failed to connect|Could not resolve/i;

const CHECK_TOKEN =
  'Check `url`, and set `token` to one that has not expired and may read this repository (GitHub: Contents; GitLab: read_repository; Bitbucket: Repositories).';
const CHECK_NETWORK = 'Check `url`, the network and the state of the service. It is tried again by itself.';

/** Git exits with 128 whatever went wrong, so only its words tell. The first row that matches counts. */
const FAILURES: [pattern: RegExp, code: ErrorCode, message: string, remedy: string][] = [
  [
    /could not read (Username|Password)|Authentication failed|(returned error:|HTTP) 40[13]/,
    'auth',
    'The token is missing or was rejected, or there is no such repository',
    CHECK_TOKEN,
  ],
  [
    /Host key verification failed/,
    'auth',
    "The server's SSH key is unknown or has changed",
    'Check its fingerprint and add it to ~/.ssh/known_hosts, or use an https address with `token`.',
  ],
  [
    /Permission denied \(/,
    'auth',
    'The server accepted no SSH key',
    'Add a deploy key without a passphrase to ~/.ssh, or use an https address with `token`.',
  ],
  [
    /ssh: (command )?not found|cannot run ssh/,
    'unavailable',
    'ssh is not installed',
    'Install it (apt-get install openssh-client), or use an https address with `token`.',
  ],
  [
    /dubious ownership/,
    'forbidden',
    'The repository belongs to another user',
    'Run "git config --global --add safe.directory PATH" as the user that runs Newsdesk.',
  ],
  [
    /repository.* not found|could not be found|not appear to be a git repos|is this a git repos|transport '.*' not allowed|not exported/i,
    'not_found',
    'There is no git repository at that address',
    'Set `url` to the address that "git clone" takes. A private repository needs a `token` that may read it.',
  ],
  [
    REDIRECTED,
    'not_found',
    'The server redirects to another address, to which the token is not sent',
    'Set `url` to the address that the repository has now.',
  ],
  [
    /certificate/i,
    'unavailable',
    "The server's certificate is not trusted",
    "Set GIT_SSL_CAINFO, in the environment, to the file with your authority's certificate.",
  ],
  [THROTTLED, 'unavailable', "The server's rate limit has not passed", 'Consider a longer `every`.'],
  [/No space left|quota exceeded/i, 'storage', 'The disk is full', 'Free some space in DATA_DIR.'],
];

/** Whether the cause is known to lie elsewhere than in the local copy, so that remaking that would not help. */
export const isExternal = ({ message }: GitError) =>
  [PASSING, /timed out|unable to access/, ...FAILURES.map(([pattern]) => pattern)].some((one) => one.test(message));

export function explainFailure(cause: GitError): SourceError {
  const [, code, message, remedy] = FAILURES.find(([pattern]) => pattern.test(cause.message)) ?? [];
  if (code && message && remedy) return new SourceError(message, { code, remedy, cause });
  const reason = /^(?:fatal|error|ssh): (.{1,300})/m.exec(cause.message)?.[1]?.replace(/\p{Cc}/gu, '');
  return new SourceError(`git failed: ${reason ?? 'it was stopped'}`, {
    code: 'unavailable',
    remedy: CHECK_NETWORK,
    cause,
  });
}
