// Replaces the command that tsc built with a bundle. Node takes over a millisecond to load each file, and the command is
// made of several hundred, so this takes a fifth off its start. The API and the worker stay as tsc left them.
import { cpSync, readFileSync } from 'node:fs';
import { build } from 'esbuild';

/** Small, pure JavaScript, and needed at every start. */
const BUNDLED = [
  'cockatiel',
  'csv-parse',
  'entities',
  'htmlparser2',
  'jsonrepair',
  'lru-cache',
  'luxon',
  'marked',
  'p-queue',
  'tldts',
  'zod',
];

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

await build({
  entryPoints: ['cli/main.ts'],
  outdir: 'dist/cli',
  chunkNames: 'bundle/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  mainFields: ['module', 'main'],
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  logLevel: 'warning',
});

// The PDF reader needs these character maps for Chinese, Japanese and Korean. They are a small part of pdfjs-dist, so
// the package ships a copy, with its licence, and does not depend on the rest.
cpSync('node_modules/pdfjs-dist/cmaps', 'dist/cmaps', { recursive: true });
