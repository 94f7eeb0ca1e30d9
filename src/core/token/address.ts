import { hash } from 'node:crypto';
import ipaddr from 'ipaddr.js';
import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';

export type IpAddress = ipaddr.IPv4 | ipaddr.IPv6;
export type IpRange = [start: IpAddress, bits: number];

const MAPPED_BITS = 96;

/** An IPv4 caller of a dual-stack listener shows as `::ffff:a.b.c.d`, and is read as what it is. */
export function parseIpAddress(text: string | undefined): IpAddress | undefined {
  if (text === undefined || text.length > 64) return undefined;
  // The library would also read 010.1 and 0x7f.0.0.1, on which no two programs agree.
  const isValid = text.includes(':') ? ipaddr.IPv6.isValid(text) : ipaddr.IPv4.isValidFourPartDecimal(text);
  return isValid ? ipaddr.process(text) : undefined;
}

export function parseIpRange(entry: string): IpRange {
  const [, text = '', length] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(entry) ?? [];
  const start = parseIpAddress(text);
  const most = start?.kind() === 'ipv4' ? 32 : 128;
  const bits = length === undefined ? most : Number(length) - (most === 32 && text.includes(':') ? MAPPED_BITS : 0);
  if (start === undefined || bits < 0 || bits > most) {
    throw new InputError(
      `${quote(entry)} is not an address or a range, such as 203.0.113.7, 203.0.113.0/24 or 2001:db8::/48`,
    );
  }
  const network = (most === 32 ? ipaddr.IPv4 : ipaddr.IPv6).networkAddressFromCIDR(`${start}/${bits}`);
  if (String(network) !== String(start))
    throw new InputError(`${quote(entry)} could be one address or its network; write ${start} or ${network}/${bits}`);
  return [start, bits];
}

export function isInRange(address: IpAddress, [start, bits]: IpRange): boolean {
  return address.kind() === start.kind() && address.match(start, bits);
}

/** Whom a visitor limit counts. One IPv6 customer has a whole /64 to choose from. */
export function visitorOf(address: IpAddress, salt: string): string {
  return hash('sha256', `${salt} ${address.toByteArray().slice(0, 8)}`, 'base64url').slice(0, 12);
}
