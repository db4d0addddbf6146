// Replaces the command that tsc built with a bundle. Node takes over a millisecond to load each file, and the command is
// made of several hundred, so this takes a fifth off its start. The API and the worker stay as tsc left them.
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

/** Small, pure JavaScript, and needed at every start. */
const BUNDLED = [
  'cockatiel',
  'commander',
  'csv-parse',
  'dotenv',
  'entities',
  'eventsource-parser',
  'htmlparser2',
  'jsonrepair',
  'keyv',
  'lru-cache',
  'luxon',
  'marked',
  'p-queue',
  'pino',
  'tldts',
  'zod',
];

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Half of zod is its messages in other languages, which are never used. */
const englishOnly = {
  name: 'english-only',
  setup: ({ onLoad }) =>
    onLoad({ filter: /zod[\\/]v4[\\/]locales[\\/]index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    })),
};

// A chunk's name changes with its content, so those of earlier builds would pile up and be packed.
rmSync('dist/cli/bundle', { recursive: true, force: true });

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
  plugins: [englishOnly],
  // The CommonJS packages among them need a `require`.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
  // Names and line breaks stay, so that a stack trace can still be read.
  minifyWhitespace: true,
  lineLimit: 160,
  logLevel: 'warning',
});

// The PDF reader needs these character maps for Chinese, Japanese and Korean. They are a small part of pdfjs-dist, so
// the package ships a copy, with its licence, and does not depend on the rest.
cpSync('node_modules/pdfjs-dist/cmaps', 'dist/cmaps', { recursive: true });
