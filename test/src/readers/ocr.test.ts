import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempDir } from '../../support/kit.ts';

it.skipIf(process.platform !== 'linux')(
  'keeps OCR at the priority of a process that is already lower, as under `nice -n 19`',
  () => {
    // This tesseract waits for its input to end, and then "recognises" its own niceness as the only word.
    const folder = tempDir();
    const table = String.raw`4\n5\t\t\t\t\t\t\t\t\t\t99\t%s\n`;
    writeFileSync(join(folder, 'tesseract'), `#!/bin/sh\ncat > /dev/null\nprintf '${table}' $(nice)\n`, {
      mode: 0o755,
    });
    const script = `
    import { setPriority } from 'node:os';
    import { recognisePage } from './src/readers/ocr.ts';
    setPriority(19);
    console.log(await recognisePage(new Uint8Array(1)));`;
    const output = execFileSync(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script], {
      env: { PATH: `${folder}:${process.env.PATH}` },
      encoding: 'utf8',
    });
    expect(output.trim()).toBe('19');
  },
);
