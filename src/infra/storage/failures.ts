import { errorCode } from '../../errors.ts';

const FAILURES: [code: RegExp, explanation: string][] = [
  [
    /^(SQLITE_FULL|ENOSPC|EDQUOT)/,
    'The disk that holds DATA_DIR is full. Free some space; nothing stored has been lost.',
  ],
  [/^SQLITE_(BUSY|LOCKED)/, 'The database is locked by another program. Close that program.'],
  [
    /^SQLITE_(CORRUPT|NOTADB)/,
    'The database is damaged, and has been left as it is. Restore a backup, or move it away to start afresh.',
  ],
  [
    /^(SQLITE_(READONLY|CANTOPEN|PERM)|EACCES|EROFS)/,
    'DATA_DIR cannot be written to. Check its owner and permissions.',
  ],
  [/^SQLITE_IOERR/, 'The disk that holds DATA_DIR failed or is full. Check it.'],
];

/** What a failure of the disk or the database means and what to do about it. Undefined for any other failure. */
export const explainStorageFailure = (error: unknown) =>
  FAILURES.find(([code]) => code.test(errorCode(error) ?? ''))?.[1];
