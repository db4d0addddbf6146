import { HttpError } from '../../infra/http/http.ts';
import { SourceError } from '../../knowledge/connector.ts';
import { hasStatus } from '../shared/request.ts';

const SCOPES =
  'read:space:confluence, read:page:confluence, search:confluence, read:confluence-content.all and read:content.metadata:confluence';

const TOKEN_REMEDIES = {
  cloud:
    'Check `email` and `token`; a token expires within a year. For a token with scopes, or that of a service account, set `url` to https://api.atlassian.com/ex/confluence/CLOUD_ID/wiki. Your site shows its cloudId at /_edge/tenant_info.',
  gateway: `Check \`email\`, the cloud id in \`url\`, and that \`token\` has not expired and has the scopes ${SCOPES}.`,
  dataCenter:
    'Create a token under your avatar → Settings → Personal Access Tokens, and put it in `token`. For Confluence Cloud, set `email` too.',
};

/** Cloud at the site's own address, Cloud through api.atlassian.com, or a server of one's own. */
export type Edition = keyof typeof TOKEN_REMEDIES;

export const badToken = (edition: Edition, what: string, cause?: unknown) =>
  new SourceError(`Confluence did not accept the token (${what})`, {
    code: 'auth',
    remedy: TOKEN_REMEDIES[edition],
    cause,
  });

export const badAnswer = (what: string, cause?: unknown) =>
  new SourceError(`The answer was not one of Confluence's API (${what})`, {
    code: 'malformed',
    remedy:
      'Check `url`: https://SITE.atlassian.net/wiki for Cloud, or for Data Center the address with any context path, and no `email`. A proxy or sign-in page must let API requests through.',
    cause,
  });

export const badSpace = (key: string, what: string, cause?: unknown) =>
  new SourceError(`The space ${key} ${what}`, {
    code: 'not_found',
    remedy:
      "Check `spaces`: a key is the part after /spaces/ or /display/ in a page's address. The token's account must be allowed to view the space and its pages.",
    cause,
  });

/** Whether Confluence will not show something. It does not tell what is hidden from what does not exist. */
export const isHidden = (error: unknown) => hasStatus(error, 403, 404);

/** Gives any failure of a request a remedy. Anything else, such as a bug or an abort, is thrown on. */
export function toSourceError(error: unknown): SourceError {
  if (error instanceof SourceError) return error;
  if (error instanceof HttpError) return badAnswer(error.message, error);
  throw error;
}
