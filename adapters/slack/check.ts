import { webApi } from '@slack/bolt';
import { SECOND } from '../../src/infra/clock.ts';
import { messageOf } from '../../src/infra/errors.ts';
import type { Check } from '../shared/check.ts';
import type { SlackOptions } from './adapter.ts';
import { sdkLogger } from './connection.ts';
import { slackErrorOf } from './errors.ts';
import { manifest } from './manifest.ts';

export async function checkSlack({ botToken, appToken, apiUrl, log }: SlackOptions): Promise<Check[]> {
  const options = {
    slackApiUrl: apiUrl && `${apiUrl}/`,
    timeout: 10 * SECOND,
    retryConfig: { retries: 0 },
    rejectRateLimitedCalls: true,
    logger: sdkLogger(log),
  };
  const failure =
    (setting: string, fix: string) =>
    (error: unknown): Check[] => {
      const code = slackErrorOf(error);
      return [
        {
          status: 'failed',
          detail: code ? `${setting} was refused (${code}).` : `Slack could not be reached: ${messageOf(error)}`,
          fix: code ? fix : 'Check the network and SLACK_API_URL.',
        },
      ];
    };

  async function bot(): Promise<Check[]> {
    const { user, team, response_metadata } = await new webApi.WebClient(botToken, options).auth.test();
    const missing = manifest.oauth_config.scopes.bot.filter(
      (scope) => response_metadata?.scopes?.includes(scope) === false,
    );
    return [
      { status: 'ok', detail: `The bot token is that of ${user} in ${team}.` },
      missing.length > 0
        ? {
            status: 'failed',
            detail: `These scopes are missing: ${missing.join(', ')}.`,
            fix: 'Add them under OAuth & Permissions, and reinstall the app.',
          }
        : { status: 'ok', detail: 'No scope is missing.' },
    ];
  }

  async function app(): Promise<Check[]> {
    await new webApi.WebClient(appToken, options).apps.connections.open();
    return [{ status: 'ok', detail: 'The app token opens Socket Mode.' }];
  }

  const results = await Promise.all([
    bot().catch(failure('SLACK_BOT_TOKEN', "Copy it again from the app's OAuth & Permissions page.")),
    app().catch(
      failure(
        'SLACK_APP_TOKEN',
        'Create one with the scope connections:write under Basic Information → App-Level Tokens.',
      ),
    ),
  ]);
  return results.flat();
}
