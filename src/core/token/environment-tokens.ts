import { NO_TIMES, parseToken, stamp } from './document.ts';
import { fingerprintOf } from './fingerprint.ts';
import type { Token } from './token.ts';
import { compileToken } from './token.ts';

/** Widest last, so that it wins when one secret is given twice. */
const ENDPOINTS = {
  ping: ['ping'],
  healthCheck: ['check_health'],
  readonly: ['v1_query', 'v1_query_all_indices'],
  god: [],
};

export type EnvironmentSecrets = { [Role in keyof typeof ENDPOINTS]?: string | undefined };

/**
 * The tokens that settings define, by fingerprint. Only digests are compared, so the time that a look-up takes says
 * nothing about how much of a guess was right.
 */
export function environmentTokens(secrets: EnvironmentSecrets): Map<string, Token> {
  const tokens = new Map<string, Token>();
  for (const [role, names] of Object.entries(ENDPOINTS)) {
    const secret = secrets[role as keyof EnvironmentSecrets];
    if (!secret) continue;
    const fingerprint = fingerprintOf(secret);
    const token = compileToken(stamp(parseToken({ uuid: fingerprint, app_uuid: role, endpoints: names }), NO_TIMES));
    tokens.set(fingerprint, { ...token, app: undefined, isAdmin: role === 'god' });
  }
  return tokens;
}
