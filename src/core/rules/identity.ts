import { isoTime } from '../../input/time.ts';
import type { IpRange } from '../token/address.ts';
import { isInRange, parseIpAddress } from '../token/address.ts';
import type { Token } from '../token/token.ts';
import { countsVisitors, lastSecondOf } from '../token/token.ts';
import type { Call } from './call.ts';
import { type Refusal, refusal, TOKEN_UNKNOWN } from './refusal.ts';

/** Whether the token works at all, here and now. `now` is in Unix seconds. */
export function checkAlive(call: Call, token: Token, now: number): Refusal | undefined {
  return checkApp(call, token) ?? checkExpiry(token, now) ?? checkSuspension(token) ?? checkAddress(call, token);
}

/** A token of another app is refused in the words used for no token at all, so that its existence stays private. */
export function checkApp({ api, match, namedApps }: Call, token: Token): Refusal | undefined {
  if (token.app === undefined) return undefined;
  if (api.app !== undefined && api.app !== token.app) return TOKEN_UNKNOWN;
  if (match.app !== undefined && match.app !== token.app) return TOKEN_UNKNOWN;
  if (match.app !== undefined && match.route?.isUnlisted === false) return undefined;
  return namedApps.some((app) => app !== token.app) ? TOKEN_UNKNOWN : undefined;
}

function checkExpiry(token: Token, now: number): Refusal | undefined {
  const validUntil = lastSecondOf(token);
  if (validUntil === undefined || validUntil >= now) return undefined;
  return refusal('token_expired', `This token expired at ${isoTime(validUntil)}.`);
}

function checkSuspension({ suspended }: Token): Refusal | undefined {
  return suspended && refusal('suspended', `This ${suspended} is suspended.`);
}

function checkAddress({ request }: Call, token: Token): Refusal | undefined {
  const { addresses, plan } = token;
  if (addresses.length === 0 && !plan?.addresses.length && !countsVisitors(token)) return undefined;
  const address = parseIpAddress(request.address);
  if (address === undefined)
    return refusal('address_denied', "This token's rules need the caller's address, and the proxy gave none.");
  const admits = (ranges: readonly IpRange[]) =>
    ranges.length === 0 || ranges.some((range) => isInRange(address, range));
  if (admits(addresses) && admits(plan?.addresses ?? [])) return undefined;
  return refusal('address_denied', `This token may not be used from ${address}.`);
}
