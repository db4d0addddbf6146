import { spawnSync } from 'node:child_process';
import { workbook } from '../../test/support/office.ts';
import { folder, report } from '../support.ts';

const PRINT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

/** Indexes a workbook with the built command, in a process of its own. */
function measure(rows) {
  const records = Array.from({ length: rows }, (_, i) => [
    `Item ${i}`,
    `Team ${i % 40}`,
    i * 3,
    (i % 977) / 4,
    `Shelf ${i % 311}`,
  ]);
  const CORPUS_DIR = folder({
    'stock.xlsx': workbook({ Stock: [['Item', 'Team', 'Count', 'Price', 'Place'], ...records] }),
  });
  const env = { OFFLINE: '1', EMBEDDING_MODEL: 'none', DATA_DIR: folder(), CORPUS_DIR };
  const started = performance.now();
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', PRINT_PEAK, 'dist/cli/main.js', 'index', '--json'],
    { env, encoding: 'utf8' },
  );
  const seconds = (performance.now() - started) / 1000;
  if (JSON.parse(stdout).passages !== rows) throw new Error(`Rows were lost: ${stdout}`);
  const megabytes = Number(stderr.trim().split('\n').at(-1)) / 1024;
  report(
    `Indexing a workbook of ${rows} rows: time / peak memory`,
    `${seconds.toFixed(1)} s / ${megabytes.toFixed(0)} MB`,
  );
  return { seconds, megabytes };
}

export function run() {
  const [small, large] = [10_000, 100_000].map(measure);
  const times = (measure) => `${(large[measure] / small[measure]).toFixed(1)} ×`;
  report('Ten times the rows: time / peak memory (target 12 × at most)', `${times('seconds')} / ${times('megabytes')}`);
}
