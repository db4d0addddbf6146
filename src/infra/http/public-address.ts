import { promises as dns, lookup } from 'node:dns';
import type { LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';

export const NOT_PUBLIC = 'a private address';

/** False for loopback, private, link-local and every other special range, also when wrapped in IPv6. */
export function isPublicAddress(ip: string): boolean {
  if (!ipaddr.isValid(ip)) return false;
  const address = ipaddr.process(ip);
  return address.range() === 'unicast' && (address.kind() === 'ipv4' || address.match(ipaddr.parseCIDR('2000::/3')));
}

/** A socket's DNS lookup that refuses private addresses. It checks the address that is used, which stops DNS rebinding. */
export const publicLookup: LookupFunction = (hostname, options, done) =>
  lookup(hostname, { ...options, all: true }, (error, found) => {
    const [first] = found ?? [];
    if (error || !first) done(error, '');
    else if (!found.every(({ address }) => isPublicAddress(address))) done(new Error(NOT_PUBLIC), '');
    else if (options.all) done(null, found);
    else done(null, first.address, first.family);
  });

/** A name without a dot, or with an ending that is used inside organisations alone. */
const INTERNAL_NAME =
  /^[^.]*\.?$|\.(localhost|local|localdomain|internal|intranet|private|corp|home|lan|arpa|svc)\.?$/i;

/**
 * Checks a host name that a proxy will resolve. A machine behind a proxy often cannot resolve public names itself, so
 * one that it cannot resolve passes unless it is plainly internal.
 */
export async function looksPublic(hostname: string): Promise<boolean> {
  if (INTERNAL_NAME.test(hostname)) return false;
  const found = await dns.lookup(hostname, { all: true }).catch(() => []);
  return found.every(({ address }) => isPublicAddress(address));
}
