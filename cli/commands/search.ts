import { toHit } from '../../src/knowledge/hit.ts';
import { clip, oneLine } from '../../src/text/text.ts';
import { withApp } from '../app/app.ts';
import { inputs, type OutputOptions, print, printJson } from '../output/io.ts';
import { prepareSearch } from './index.ts';

interface SearchOptions extends OutputOptions {
  limit: number;
  channel: string;
}

export async function search(words: string[], { limit, channel, json }: SearchOptions): Promise<void> {
  const queries = inputs(words, 'newsdesk search "digest time zone"');
  await withApp(async (app) => {
    await prepareSearch(app);
    for await (const query of queries) {
      const hits = (await app.knowledge.search(query, { limit, channel: [channel] })).map(toHit);
      if (json || words.length === 0) {
        printJson({ hits });
        continue;
      }
      const entries = hits.map(({ location, title, section, excerpt, score, page, url }, i) => {
        const place = [location, page && `page ${page}`, `score ${score.toFixed(2)}`, url].filter(Boolean).join(' · ');
        return `${i + 1}. ${[title, section].filter(Boolean).join(' › ')}\n   ${place}\n   ${clip(oneLine(excerpt), 240)}`;
      });
      print(entries.join('\n\n') || 'No passage matches.');
    }
  });
}
