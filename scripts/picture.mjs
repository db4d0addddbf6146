// Writes docs/picture.svg, the README's picture, from what the built command says in the terminal chat. Run it after a build.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { escapeUTF8 as escapeXml } from 'entities';

const QUESTION = 'How do I schedule a digest?';
const DIGEST = '/digest now';
/** The command's clock starts here, so that the picture changes only when the product does. */
const START = Date.parse('2026-03-02T07:00:00Z');
const CLOCK = `const now = Date.now, shift = ${START} - now(); Date.now = () => now() + shift;`;

const [WIDTH, MARGIN, LINE_HEIGHT, COLUMNS] = [880, 24, 20, 112];
const COLOURS = { text: '#1f2328', faint: '#59636e', link: '#0969da', border: '#d1d9e0', prompt: '#eef3f8' };
/** Badges are drawn as coloured dots, since a viewer may have no emoji font. */
const BADGES = { '🟢': '#1a7f37', '🟡': '#d4a72c' };

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** Returns the bot's replies to QUESTION and DIGEST, offline, on the built-in guide and the fictional feeds. */
function collectReplies(folder) {
  const env = { OFFLINE: '1', TZ: 'UTC', FEEDS_FILE: inProject('examples/news/feeds.txt') };
  const command = ['--import', `data:text/javascript,${encodeURIComponent(CLOCK)}`, inProject('dist/cli/main.js')];
  const run = (args, input) =>
    execFileSync(process.execPath, [...command, ...args], { cwd: folder, env, input, encoding: 'utf8', stdio: 'pipe' });
  run(['ratings', 'import', inProject('examples/news/ratings.csv')]);
  const greeting = run(['chat'], '');
  const say = (line) => run(['chat'], `${line}\n`).replace(greeting, '').trim();
  say('/digest add 08:00 Europe/Berlin weekdays world size 2');
  return [QUESTION, DIGEST].map((line) => ({ line, reply: say(line) }));
}

const wrap = (text) => text.match(new RegExp(`\\S.{0,${COLUMNS - 1}}(?=\\s|$)|\\S+`, 'gu')) ?? [];

/** Turns a reply into rows. As in a chat app, a link shows its label and not its URL. */
function toRows(reply) {
  return reply.split('\n').flatMap((line) => {
    if (!line) return [{ height: LINE_HEIGHT / 2 }];
    const isHeadline = /^\d+\. .* <https?:/.test(line);
    const isByline = /^\[\d+\]| · /.test(line);
    const colour = isHeadline ? COLOURS.link : isByline ? COLOURS.faint : COLOURS.text;
    const indent = line.startsWith(' ') ? 16 : 0;
    return wrap(line.replace(/ <https?:\S+>/g, '')).map((text) => ({ text, colour, indent, height: LINE_HEIGHT }));
  });
}

const withDots = (text) =>
  Object.entries(BADGES).reduce((all, [emoji, fill]) => all.replaceAll(emoji, `<tspan fill="${fill}">●</tspan>`), text);

function draw(turns) {
  const shapes = [];
  let y = MARGIN - 8;
  for (const { line, reply } of turns) {
    shapes.push(
      `<rect x="${MARGIN - 10}" y="${y}" width="${WIDTH - 2 * MARGIN + 20}" height="30" rx="6" fill="${COLOURS.prompt}"/>`,
      `<text x="${MARGIN}" y="${y + 20}" fill="${COLOURS.text}" font-weight="bold">${escapeXml(`> ${line}`)}</text>`,
    );
    y += 34;
    for (const { text, colour, indent, height } of toRows(reply)) {
      y += height;
      if (text)
        shapes.push(`<text x="${MARGIN + indent}" y="${y}" fill="${colour}">${withDots(escapeXml(text))}</text>`);
    }
    y += MARGIN - 4;
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y}" viewBox="0 0 ${WIDTH} ${y}" font-family="Helvetica, Arial, sans-serif" font-size="14">`,
    '<title>A cited answer and a news digest from Newsdesk</title>',
    `<rect x="0.5" y="0.5" width="${WIDTH - 1}" height="${y - 1}" rx="10" fill="#fff" stroke="${COLOURS.border}"/>`,
    ...shapes,
    '</svg>\n',
  ].join('\n');
}

const folder = mkdtempSync(join(tmpdir(), 'newsdesk-picture-'));
try {
  writeFileSync(inProject('docs/picture.svg'), draw(collectReplies(folder)));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
