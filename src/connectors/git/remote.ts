import { join } from 'node:path';
import { MINUTE, SECOND } from '../../infra/clock.ts';
import type { ConnectorDeps } from '../shared/deps.ts';
import type { Address } from './address.ts';
import { GitError, type RunOptions, readConfig, runGit } from './command.ts';
import { type Environment, encodeLogin, gitEnvironment, httpConfig } from './environment.ts';
import { PASSING, REDIRECTED, THROTTLED } from './failures.ts';

const MAX_RETRIES = 3;
/** Git does not pass on Retry-After. With pauses that double up to a minute, these take about six minutes. */
const MAX_THROTTLED_RETRIES = 12;
const REFS_PATH = '/info/refs?service=git-upload-pack';

/** Runs a git command that contacts the remote. `args` is given the remote's URL. */
export type Remote = (args: (url: string) => string[], options: RunOptions) => Promise<string>;

/** Adds the login to commands, waits out rate limits, and retries a lost connection or a server error. */
export function createRemote(given: Address, token: string | undefined, deps: ConnectorDeps): Remote {
  const login = token && encodeLogin(given, token);
  const secrets = [login, token, token && btoa(token), given.user].filter((one): one is string => Boolean(one));
  // DATA_DIR may lie inside some repository, whose settings must not apply.
  const outside = join(deps.cacheDir, 'none');
  let address = given;

  async function prepareEnvironment(): Promise<Environment> {
    const env = gitEnvironment(address.transport === 'http' ? httpConfig(address, login) : {});
    const needsSsh = address.transport === 'ssh' && !env.GIT_SSH && !env.GIT_SSH_COMMAND;
    if (needsSsh && !(await readConfig('core.sshCommand', ['--git-dir', outside])))
      env.GIT_SSH_COMMAND = 'ssh -o BatchMode=yes';
    return { ...env, GIT_DIR: outside };
  }

  /** Follows a redirect within the host, as for a renamed repository, or from GitLab's address without ".git". */
  async function followRedirect(signal?: AbortSignal): Promise<boolean> {
    const headers = { authorization: `Basic ${login}` };
    const response = await deps.http(given.remote + REFS_PATH, { headers, signal }).catch(() => undefined);
    const moved = response && String(response.url).replace(REFS_PATH, '');
    if (!moved || moved === address.remote || new URL(moved).origin !== new URL(given.remote).origin) return false;
    address = { ...given, remote: moved };
    return true;
  }

  return async (args, options) => {
    for (let retries = 0; ; retries++) {
      try {
        return await runGit(args(address.remote), { ...options, env: await prepareEnvironment(), secrets });
      } catch (error) {
        if (!(error instanceof GitError)) throw error;
        const { message } = error;
        if (retries >= (THROTTLED.test(message) ? MAX_THROTTLED_RETRIES : MAX_RETRIES)) throw error;
        if (login && REDIRECTED.test(message) && (await followRedirect(options.signal))) continue;
        if (!THROTTLED.test(message) && !PASSING.test(message)) throw error;
        await deps.clock.sleep(Math.min((SECOND / 2) * 2 ** retries, MINUTE), options.signal);
      }
    }
  };
}
