import { isoTime } from '../../input/time.ts';
import type { Token } from '../token/token.ts';
import type { Call } from './call.ts';
import { type Refusal, refusal, TOKEN_UNKNOWN } from './refusal.ts';

/** A token of another app is refused in the words used for no token at all, so that its existence stays private. */
export function checkApp({ match, namedApps }: Call, token: Token): Refusal | undefined {
  if (token.app === undefined) return undefined;
  if (match.app !== undefined && match.app !== token.app) return TOKEN_UNKNOWN;
  if (match.app !== undefined && match.route?.isUnlisted === false) return undefined;
  return namedApps.some((app) => app !== token.app) ? TOKEN_UNKNOWN : undefined;
}

export function checkExpiry({ validUntil }: Token, now: number): Refusal | undefined {
  if (validUntil === undefined || validUntil >= now) return undefined;
  return refusal('token_expired', `This token expired at ${isoTime(validUntil)}.`);
}
