import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

/** How many of these weak references still have their object after a garbage collection. */
export async function countKept(references) {
  await setImmediate();
  collectGarbage();
  return references.filter((one) => one.deref()).length;
}
