import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';

/**
 * A forward proxy that is the only way to every host: whatever the name, it connects to that port of this machine.
 * `hosts` lists what it was asked for. With `credentials`, as "user:password", it refuses requests that lack them.
 * It drops requests for the hosts that match `blocked`.
 */
export async function fakeProxy({ credentials, blocked = /^$/ } = {}) {
  const hosts = [];
  const sockets = new Set();
  const admits = ({ headers }) => !credentials || headers['proxy-authorization'] === `Basic ${btoa(credentials)}`;

  const server = createServer((incoming, response) => {
    if (!admits(incoming)) return void response.writeHead(407).end();
    const { hostname, port, pathname, search } = new URL(incoming.url);
    hosts.push(hostname);
    if (blocked.test(hostname)) return void response.destroy();
    const { method, headers } = incoming;
    const outgoing = request({ host: '127.0.0.1', port, path: pathname + search, method, headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
    incoming.pipe(outgoing.on('error', () => response.destroy()));
  });
  server.on('connect', (incoming, client) => {
    client.on('error', () => {});
    if (!admits(incoming)) return void client.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    const [hostname, port] = incoming.url.split(':');
    hosts.push(hostname);
    const upstream = connect(Number(port), '127.0.0.1', () => {
      client.write('HTTP/1.1 200 Connection established\r\n\r\n');
      client.pipe(upstream).pipe(client);
    });
    sockets.add(client).add(upstream.on('error', () => client.destroy()));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://${credentials ? `${credentials}@` : ''}127.0.0.1:${server.address().port}`,
    hosts,
    async close() {
      for (const socket of sockets) socket.destroy();
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
