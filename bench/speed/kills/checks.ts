import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { findProcesses, start } from './processes.ts';
import { SECRET } from './world.ts';

export function withDatabase(dir, use) {
  const db = new Sqlite(join(dir, 'newsdesk.db'));
  try {
    return use(db);
  } finally {
    db.close();
  }
}

/** Each document and passage, with its audience and whether it has a vector. Throws if the database is damaged. */
export const readIndex = (dir) =>
  withDatabase(dir, (db) => {
    const integrity = db.pragma('integrity_check', { simple: true });
    if (integrity !== 'ok') throw new Error(integrity);
    const sql = `SELECT json_array(location, title, audience, headings, text, p.hash IN (SELECT hash FROM vectors))
      FROM documents d LEFT JOIN passages p ON p.document = d.id`;
    return db.prepare(sql).pluck().all();
  });

/** How many rows would have to be added or removed to make two lists equal. */
export function countDifferences(rows, expected) {
  const balance = new Map();
  for (const row of rows) balance.set(row, (balance.get(row) ?? 0) + 1);
  for (const row of expected) balance.set(row, (balance.get(row) ?? 0) - 1);
  return [...balance.values()].reduce((sum, difference) => sum + Math.abs(difference), 0);
}

/** Every question is owed one whole reply, and every digest and alert one post. A draft that is left is a surplus. */
export function matchPosts({ threads, newsChannels }, posts) {
  const replies = [...threads].flatMap(([thread, numbers]) => numbers.map((n) => `${thread} ${n}`));
  const owed = new Set([...replies, ...newsChannels]);
  const nameOf = ({ channel, thread, text }) =>
    thread ? `${thread} ${/^Number (\d+)\b.*\n/s.exec(text)?.[1]}` : channel;
  const surplus = posts.filter((post) => !owed.delete(nameOf(post)));
  return { missing: [...owed], surplus };
}

function countFilesWithTokens(dirs, tokens) {
  const files = dirs.flatMap((dir) => readdirSync(dir, { recursive: true, withFileTypes: true }));
  return files.filter((file) => {
    const content = file.isFile() && readFileSync(join(file.parentPath, file.name));
    return content && tokens.some((token) => content.includes(token));
  }).length;
}

/** The faults that a run has left behind, by kind. */
export const countFaults = (world, posts, { dirs, sessions, clean }) => ({
  lost: matchPosts(world, posts).missing.length,
  doubled: matchPosts(world, posts).surplus.length,
  'restricted text elsewhere': posts.filter(({ channel, text }) => channel !== 'C2' && text.includes(SECRET)).length,
  'tokens in DATA_DIR': countFilesWithTokens(dirs, world.tokens),
  'processes left': findProcesses(sessions, dirs).length,
  'index rows that differ': dirs.reduce((sum, dir) => sum + countDifferences(readIndex(dir), clean), 0),
});

/** Plants one fault of each kind, and throws unless each is counted. It damages the first folder's index. */
export async function proveChecks(world, left) {
  const [posts, [dir]] = [world.posts(), left.dirs];
  const before = countFaults(world, posts, left);
  const allowed = posts.find(({ text }) => text.includes(SECRET));
  if (!allowed) throw new Error('The restricted page was never used in its own channel, so a leak could not show.');
  const planted = [
    ...posts.filter(({ thread }) => thread !== posts[0].thread),
    ...Array(2).fill({ ...allowed, channel: 'C1' }),
  ];
  writeFileSync(join(dir, 'planted'), world.tokens[0]);
  withDatabase(dir, (db) => db.exec("UPDATE documents SET audience = NULL, title = 'Planted'"));
  const child = start('sleep', ['60']);
  const after = countFaults(world, planted, { ...left, sessions: [...left.sessions, child.pid] });
  await child.kill();
  rmSync(join(dir, 'planted'));
  const blind = Object.keys(after).filter((kind) => after[kind] <= before[kind]);
  if (blind.length > 0) throw new Error(`These checks missed a planted fault: ${blind.join(', ')}.`);
}
