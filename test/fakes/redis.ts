import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';

export const hasRedis = spawnSync('redis-server', ['--version']).status === 0;

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

/** A real redis-server on a free port, which keeps nothing on disk. It loads the `dump.rdb` in `dir`, if given. */
export async function realRedis({ dir } = {}) {
  const port = await freePort();
  const server = spawn(
    'redis-server',
    ['--port', port, '--bind', '127.0.0.1', '--save', '', '--dbfilename', dir ? 'dump.rdb' : `none-${port}.rdb`],
    { cwd: dir ?? tmpdir() },
  );
  await new Promise((resolve, reject) => {
    server.stdout.on('data', (text) => /Ready to accept/.test(text) && resolve());
    server.on('error', reject).on('exit', () => reject(new Error('redis-server did not start.')));
  });
  return {
    url: `redis://127.0.0.1:${port}`,
    signal: (name) => server.kill(name),
    close: () => void server.kill('SIGKILL'),
  };
}
