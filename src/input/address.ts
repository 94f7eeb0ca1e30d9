import { isIPv6 } from 'node:net';
import { InputError } from './input-error.ts';
import { quote } from './quote.ts';

export type TcpAddress = { host: string; port: number };
export type Address = TcpAddress | { path: string };

/** Reads `host:port` or `[v6]:port`. A bare port is on loopback, and a bare host has `defaultPort`. */
export function parseTcpAddress(source: string, defaultPort?: number): TcpAddress {
  const spelled = /^\d+$/.test(source) ? `127.0.0.1:${source}` : isIPv6(source) ? `[${source}]` : source;
  const [, v6, name, digits] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(spelled) ?? [];
  const host = v6 ?? name;
  const port = digits === undefined ? defaultPort : Number(digits);
  if (host === undefined || port === undefined || port < 1 || port > 65_535) {
    // A URL may carry a password.
    const shown = source.includes('@') ? 'a URL' : quote(source);
    throw new InputError(`${shown} is not an address; write HOST:PORT, as in 127.0.0.1:8080`);
  }
  return { host, port };
}

export function parseAddress(source: string): Address {
  const path = /^unix:(?:\/\/)?(.+)$/.exec(source)?.[1];
  return path === undefined ? parseTcpAddress(source) : { path };
}

/** A URL's host as a socket takes it, which is without the brackets of an IPv6 address. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '');
}

export function formatAddress(address: Address): string {
  if ('path' in address) return `unix:${address.path}`;
  return `${isIPv6(address.host) ? `[${address.host}]` : address.host}:${address.port}`;
}

/** Where to reach, from this machine, a server that listens on `address`. */
export function dialable<Kind extends Address>(address: Kind): Kind {
  if (!('host' in address)) return address;
  const loopback = address.host === '0.0.0.0' ? '127.0.0.1' : address.host === '::' ? '::1' : address.host;
  return { ...address, host: loopback };
}
