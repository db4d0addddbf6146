import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempDir } from '../../support/kit.ts';
import { workbook } from '../../support/office.ts';
import { newsdesk } from '../../support/process.ts';
import { environment } from '../../support/world.ts';

it('tells a workbook by its content, and says to save it as CSV', async () => {
  const rows = [
    ['domain', 'level'],
    ['a.example', 'reliable'],
  ];
  const folder = tempDir({ 'book.csv': workbook({ Ratings: rows }), 'text.xlsx': rows.join('\n') });
  const run = (name) => newsdesk(['ratings', 'import', join(folder, name)], { env: environment() });
  expect(await run('book.csv')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('book.csv is a workbook. Save its sheet as CSV'),
  });
  expect((await run('text.xlsx')).stdout).toContain('Stored 1 rating');
});
