import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { tempDir } from './support/kit.ts';

/** From the top down. A layer may import those below it, and not those beside it. */
const LAYERS = [
  ['cli'],
  ['adapters', 'agents'],
  ['src/digest'],
  ['src/chat'],
  ['src/memory', 'src/feedback'],
  ['src/news', 'src/connectors/folder', 'src/connectors/other'],
  ['src/knowledge', 'src/web'],
  ['src/models', 'src/readers', 'src/access'],
  ['src/infra'],
  ['src/text'],
].flatMap((folders, depth) => folders.map((folder) => ({ folder, depth })));

it('has Biome refuse exactly the imports that go up or sideways', () => {
  const imports = LAYERS.flatMap((from) =>
    LAYERS.filter((to) => to !== from).map((to, i) => ({
      file: `${from.folder}/probe${i}.ts`,
      code: `import '${posix.relative(from.folder, to.folder)}/target.ts';\n`,
      isRefused: to.depth <= from.depth,
    })),
  );
  const { overrides } = JSON.parse(readFileSync('biome.json', 'utf8'));
  const cwd = tempDir({
    'biome.json': JSON.stringify({ overrides }),
    ...Object.fromEntries(imports.map(({ file, code }) => [file, code])),
  });
  const { stdout } = spawnSync(
    resolve('node_modules/.bin/biome'),
    ['lint', '--reporter=github', '--max-diagnostics=none'],
    { cwd, encoding: 'utf8' },
  );
  const refused = [...stdout.matchAll(/noRestrictedImports,file=[^,]*?((?:cli|adapters|agents|src)\/[^,]+)/g)].map(
    ([, file]) => file,
  );
  expect(refused.sort()).toEqual(imports.flatMap(({ file, isRefused }) => (isRefused ? file : [])).sort());
});
