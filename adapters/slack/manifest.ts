import { readFileSync } from 'node:fs';
import { packageFile } from '../../src/infra/package-files.ts';

export const manifest: { oauth_config: { scopes: { bot: string[] } } } = JSON.parse(
  readFileSync(packageFile('slack-manifest.json'), 'utf8'),
);

/** The URL of Slack's form for a new app, prefilled with the manifest. */
export const createAppLink = () =>
  `https://api.slack.com/apps?new_app=1&manifest_json=${encodeURIComponent(JSON.stringify(manifest)).replaceAll("'", '%27')}`;
