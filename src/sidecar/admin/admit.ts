import type { Call } from '../../core/rules/call.ts';
import { secretsOf } from '../../core/rules/call.ts';
import { checkAlive } from '../../core/rules/identity.ts';
import type { Refusal } from '../../core/rules/refusal.ts';
import { refusal, TOKEN_UNKNOWN } from '../../core/rules/refusal.ts';
import { fingerprintOf, shortened } from '../../core/token/fingerprint.ts';
import type { Token } from '../../core/token/token.ts';
import { compileToken } from '../../core/token/token.ts';
import type { TokenStore } from '../../store/records/token-store.ts';

/**
 * The token that may make this call, or why there is none. The API checks for itself, since it can be reached without
 * Envoy and holds in shadow mode too. It spends nothing: a call through Envoy has already paid.
 */
export async function admit(
  call: Call,
  store: TokenStore,
  environmentTokens: ReadonlyMap<string, Token>,
  checkRight: (call: Call, token: Token) => Refusal | undefined,
  fingerprints = presentedIn(call),
): Promise<Token | Refusal> {
  if ('reason' in fingerprints) return fingerprints;
  for (const fingerprint of fingerprints) {
    const fromEnvironment = environmentTokens.get(fingerprint);
    if (fromEnvironment) return checkRight(call, fromEnvironment) ?? fromEnvironment;

    const [stored, now] = await Promise.all([store.get(fingerprint), store.now()]);
    if (!stored) continue;
    const token = compileToken(stored.document, stored.membership, fingerprint);
    return checkAlive(call, token, now) ?? checkRight(call, token) ?? token;
  }
  return TOKEN_UNKNOWN;
}

function presentedIn(call: Call): readonly string[] | Refusal {
  const secrets = secretsOf(call);
  return 'reason' in secrets ? secrets : secrets.map((secret) => fingerprintOf(secret));
}

const NEEDS_STAFF = 'This needs the admin token, or a token made with --admin or --role.';

/** What a role may do there is for each operation to say. */
export function checkStaff(_: Call, { isAdmin, role }: Token): Refusal | undefined {
  return isAdmin || role ? undefined : refusal('endpoint_denied', NEEDS_STAFF);
}

/** As the console and the audit trail name a caller. */
export const nameOf = ({ app, name, first }: Token) => (app === undefined ? 'admin token' : (name ?? shortened(first)));
