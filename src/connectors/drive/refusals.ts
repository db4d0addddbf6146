import { z } from 'zod';
import type { ErrorCode } from '../../errors.ts';
import type { HttpError } from '../../infra/http/http.ts';
import { SourceError } from '../../knowledge/connector.ts';
import { NEW_KEY_STEPS } from './key.ts';

/** Of a refusal, only its one-word reason is ever shown, since free text could echo a token. */
const refusalSchema = z.object({
  error: z.object({ errors: z.array(z.object({ reason: z.string().regex(/^[a-z]{1,40}$/i) })).catch([]) }),
});

/** Drive's reason for a refusal: empty if it gives none, and undefined if the answer is not Drive's. */
function findReason({ body = '' }: HttpError): string | undefined {
  try {
    return refusalSchema.parse(JSON.parse(body)).error.errors[0]?.reason ?? '';
  } catch {
    return undefined;
  }
}

export const isThrottled = (error: HttpError) =>
  error.status === 403 && /^(user)?RateLimitExceeded$/i.test(findReason(error) ?? '');

export const notDrive = (what: string) =>
  new SourceError(`the answer was not Google Drive's (${what})`, {
    code: 'unavailable',
    remedy: 'Check `api_url`, and any proxy on the way. It is tried again by itself.',
  });

/** Says why Drive refused a request of the account `email`. A message about one file completes "Skipped X: …". */
export function explainRefusal(error: HttpError, email: string): SourceError {
  const refusal = (code: ErrorCode, message: string, remedy: string) =>
    new SourceError(message, { code, remedy, cause: error });
  const reason = findReason(error);
  const share = `Check \`folders\`, and share each folder with ${email} as Viewer.`;
  if (error.status === 401)
    return refusal(
      'auth',
      `Google Drive refused the token of ${email}`,
      `Check that the account is enabled, or make a new key. ${NEW_KEY_STEPS}`,
    );
  if (reason === undefined) return notDrive(error.message);
  if (error.status === 404) return refusal('not_found', `it does not exist, or is not shared with ${email}`, share);
  switch (reason) {
    case 'accessNotConfigured':
      return refusal(
        'auth',
        `The Google Drive API is not enabled in the project of ${email}`,
        'In the Google Cloud console, open APIs & Services and enable the Google Drive API.',
      );
    case 'dailyLimitExceeded':
      return refusal(
        'unavailable',
        "the project's daily quota is used up",
        'Raise it in the Google Cloud console, or set a longer `every`.',
      );
    case 'exportSizeLimitExceeded':
      return refusal('too_large', "it is larger than Google's export limit of 10 MB; split it", 'Split it.');
    case 'cannotExportFile':
    case 'cannotDownloadFile':
      return refusal(
        'forbidden',
        'Google Drive does not let it be downloaded; check that viewers may download it',
        share,
      );
    default:
      return refusal(
        error.status === 403 ? 'forbidden' : 'status',
        `Google Drive refused it (${reason || `HTTP ${error.status}`})`,
        share,
      );
  }
}
