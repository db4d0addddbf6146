import { webApi } from '@slack/bolt';
import { rootErrorMessage } from '../../src/errors.ts';
import { checkProxyReaches } from '../../src/infra/http/proxy.ts';
import { type Check, failed, ok, type PlatformChecks, warning } from '../shared/check.ts';
import type { SlackOptions } from './adapter.ts';
import { clientOptions } from './api.ts';
import { createDirectory } from './directory.ts';
import { slackErrorCode } from './errors.ts';
import { manifest } from './manifest.ts';
import { testPost } from './test-post.ts';

const failure =
  (setting: string, fix: string) =>
  (error: unknown): Check[] => {
    const code = slackErrorCode(error);
    return [
      code
        ? failed(`${setting} was refused (${code}).`, fix)
        : failed(
            `Slack could not be reached: ${rootErrorMessage(error)}`,
            'Check the network, HTTPS_PROXY and SLACK_API_URL.',
          ),
    ];
  };

const NEW_APP_TOKEN = 'Create one with the scope connections:write under Basic Information → App-Level Tokens.';

/** Slack does not tell which events an app subscribes to, but these came into the manifest together with the scope. */
const OLDER_MANIFEST = warning(
  'The scope files:read is missing, so attached files cannot be read. The events message.channels and message.groups are probably missing too, and then every follow-up needs a mention.',
  'Paste slack-manifest.json under App Manifest, and reinstall the app.',
);

export function slackChecks(options: SlackOptions): PlatformChecks {
  const bot = new webApi.WebClient(options.botToken, clientOptions(options));
  const app = new webApi.WebClient(options.appToken, clientOptions(options));

  async function checkBotToken(): Promise<Check[]> {
    const { user, team, response_metadata } = await bot.auth.test();
    const lacking = manifest.oauth_config.scopes.bot.filter(
      (scope) => response_metadata?.scopes?.includes(scope) === false,
    );
    const missing = lacking.filter((scope) => scope !== 'files:read');
    return [
      ok(`The bot token is that of ${user} in ${team}.`),
      missing.length > 0
        ? failed(
            `These scopes are missing: ${missing.join(', ')}.`,
            'Add them under OAuth & Permissions, and reinstall the app.',
          )
        : ok('No scope that it needs is missing.'),
      ...(lacking.includes('files:read') ? [OLDER_MANIFEST] : []),
    ];
  }

  async function checkAppToken(): Promise<Check[]> {
    await checkProxyReaches((await app.apps.connections.open()).url ?? '');
    return [ok('The app token opens Socket Mode.')];
  }

  /** Catches tokens of two different apps. The bot would connect and post, but get only the other app's events. */
  async function checkSameApp(): Promise<Check[]> {
    const [{ app_id: ofAppToken }, { bot_id }] = await Promise.all([app.auth.test(), bot.auth.test()]);
    const ofBotToken = (await bot.bots.info({ bot: bot_id })).bot?.app_id;
    if (!ofAppToken || !ofBotToken || ofAppToken === ofBotToken) return [];
    return [
      failed(
        `The two tokens are of different apps: SLACK_BOT_TOKEN of ${ofBotToken}, and SLACK_APP_TOKEN of ${ofAppToken}.`,
        `Take both from https://api.slack.com/apps/${ofBotToken}. For the app token: ${NEW_APP_TOKEN}`,
      ),
    ];
  }

  return {
    async setUp() {
      const results = await Promise.all([
        checkBotToken().catch(failure('SLACK_BOT_TOKEN', "Copy it again from the app's OAuth & Permissions page.")),
        checkAppToken().catch(failure('SLACK_APP_TOKEN', NEW_APP_TOKEN)),
        // The two checks above name a bad token or a missing scope.
        checkSameApp().catch(() => []),
      ]);
      return results.flat();
    },

    async channels() {
      const found = [];
      const request = { types: 'public_channel,private_channel', exclude_archived: true, limit: 1000 };
      for await (const page of bot.paginate('conversations.list', request))
        found.push(...((page as webApi.ConversationsListResponse).channels ?? []));
      return found.map(({ id = '', name = '' }) => ({ id, name }));
    },

    async checkHearing(channel) {
      const { is_member } = (await bot.conversations.info({ channel })).channel ?? {};
      return is_member
        ? undefined
        : failed(`The bot is not in the help channel ${channel}.`, 'Invite it there with /invite.');
    },

    postingProblem: createDirectory(bot).postingProblem,
    testPost: (channel) => testPost(channel, options),
  };
}
