import { dataPath, indexed, report } from '../support.ts';
import { headlines } from './stories.ts';

export async function run() {
  const { knowledge } = await indexed(dataPath('documents/handbook'));
  const titles = ['2014-03-24', '2014-04-20'].flatMap((day) => headlines(day, false)).map(({ title }) => title);
  const linked = [];
  for (const title of titles) if (await knowledge.related(title)) linked.push(title);
  report('Unrelated headlines that were linked to the handbook', `${linked.length} of ${titles.length}`);
}
