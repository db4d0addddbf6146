import fs, { type Dirent, type Stats } from 'node:fs';
import { promisify } from 'node:util';

/** The calls that a walk makes for each file. They may block or not. */
export interface Files {
  list(folder: string): Dirent[] | Promise<Dirent[]>;
  stat(path: string): Stats | Promise<Stats>;
  read(path: string): Buffer | Promise<Buffer>;
}

/** For a command, which has nothing else to do meanwhile. These take a third of the time. */
export const blockingFiles: Files = {
  list: (folder) => fs.readdirSync(folder, { withFileTypes: true }),
  stat: (path) => fs.statSync(path),
  read: (path) => fs.readFileSync(path),
};

const readdir = promisify(fs.readdir);

/** For a server, which must answer even while a mount hangs. The calls of `fs/promises` would cost twice as much. */
export const backgroundFiles: Files = {
  list: (folder) => readdir(folder, { withFileTypes: true }),
  stat: promisify(fs.stat),
  read: promisify(fs.readFile),
};
