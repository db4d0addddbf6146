import { z } from 'zod';
import { messageOf, NewsdeskError } from '../errors.ts';
import { measure } from '../measure.ts';
import { clip, oneLine } from '../text.ts';

/** A failed call to a model provider, in words for the operator. */
export class ModelError extends NewsdeskError {
  /** True when the same call may work a moment later. */
  readonly passing: boolean;

  /** What to tell people in chat, where there is more to say than that the model is unavailable. */
  readonly forReaders?: string;

  constructor(message: string, passing: boolean, forReaders?: string) {
    super(message);
    this.passing = passing;
    this.forReaders = forReaders;
  }
}

const loose = z.coerce.string().optional().catch(undefined);
const apiError = z
  .object({ status: z.number().optional().catch(undefined), name: loose, code: loose, type: loose })
  .catch({});

const QUOTA = /insufficient_quota|credit_balance_exhausted|(usage|spend)_limit_exceeded/;

export function explainModelFailure(error: unknown, model: string, setting: string): ModelError {
  measure({ kind: 'provider error', provider: model });
  if (error instanceof ModelError) return error;
  const { status, name, code, type } = apiError.parse(error);
  // Providers quote a part of a bad key in their message, so that message is not passed on.
  if (status === 401 || status === 403 || /api[ _]key/i.test(messageOf(error))) {
    return new ModelError('The model provider refused the API key. Check that it is current and complete.', false);
  }
  if (QUOTA.test(`${code} ${type}`)) {
    return new ModelError("The model provider's quota is used up. Add credit or raise the spending limit.", false);
  }
  if (status === 404 || code === 'model_not_found') {
    return new ModelError(
      `The provider has no model "${model}": it is retired, misspelt or not pulled. Set ${setting} to a current one.`,
      false,
    );
  }
  if (name === 'TimeoutError' || name === 'AbortError')
    return new ModelError(`${model} did not answer in time.`, false);
  const passing = status === undefined || status === 429 || status >= 500;
  return new ModelError(`${model} failed: ${clip(oneLine(messageOf(error).split('\n\n')[0] ?? ''), 200)}`, passing);
}
