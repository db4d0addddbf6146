// Refuses every connection that would leave this machine. Tests import it; their child processes preload it.
import net from 'node:net';

/** Hosts that something tried to reach. Product code may swallow the error, so tests check this list as well. */
export const refused = [];

const connect = net.Socket.prototype.connect;
net.Socket.prototype.connect = function (...args) {
  const [first, second] = Array.isArray(args[0]) ? args[0] : args;
  const host = (typeof first === 'object' ? first.host : typeof second === 'string' && second) || 'localhost';
  if (/^(localhost|127(\.\d+){3}|\[?::1\]?)$/.test(host)) return connect.apply(this, args);
  refused.push(host);
  const error = new Error(`Refused a connection to ${host}: tests may only use loopback.`);
  console.error(error.message);
  process.nextTick(() => this.destroy(error));
  return this;
};
