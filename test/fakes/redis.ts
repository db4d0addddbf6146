import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';

export const hasRedis = spawnSync('redis-server', ['--version']).status === 0;

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

/**
 * A real redis-server on a free port. It loads the `dump.rdb` in `dir`, if given. It keeps nothing on disk unless it is
 * `durable`, and can then be stopped and started with its data.
 */
export async function realRedis({ dir, durable = false } = {}) {
  const port = await freePort();
  const files = ['--dbfilename', dir ? 'dump.rdb' : `none-${port}.rdb`, '--appendonly', durable ? 'yes' : 'no'];
  let server;
  function start() {
    server = spawn('redis-server', ['--port', port, '--bind', '127.0.0.1', '--save', '', ...files], {
      cwd: dir ?? tmpdir(),
    });
    return new Promise((resolve, reject) => {
      server.stdout.on('data', (text) => /Ready to accept/.test(text) && resolve());
      server.on('error', reject).on('exit', () => reject(new Error('redis-server did not start.')));
    });
  }
  await start();
  return {
    url: `redis://127.0.0.1:${port}`,
    start,
    async stop() {
      server.kill('SIGTERM');
      await once(server, 'exit');
    },
    signal: (name) => server.kill(name),
    close: () => void server.kill('SIGKILL'),
  };
}

/** One replica's way to a Redis, which can be cut while the others still reach it. */
export async function redisLink({ url }) {
  const sockets = new Set();
  const relay = createServer((near) => {
    const far = connect(new URL(url).port, '127.0.0.1');
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  const port = await freePort();
  const mend = () => once(relay.listen(port, '127.0.0.1'), 'listening');
  function cut() {
    relay.close();
    for (const socket of sockets) socket.destroy();
  }
  await mend();
  return { url: `redis://127.0.0.1:${port}`, cut, mend, close: cut };
}
