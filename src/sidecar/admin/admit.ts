import { type Call, secretsOf } from '../../core/rules/call.ts';
import { checkApp, checkExpiry } from '../../core/rules/identity.ts';
import { type Refusal, TOKEN_UNKNOWN } from '../../core/rules/refusal.ts';
import { checkEndpoint } from '../../core/rules/scope.ts';
import { fingerprintOf } from '../../core/token/fingerprint.ts';
import { compileToken, type Token } from '../../core/token/token.ts';
import type { TokenStore } from '../../store/token-store.ts';

/**
 * The token that may make this call to the token API, or why there is none. The API checks for itself, since it can be
 * reached without Envoy and holds in shadow mode too. It spends nothing: a call through Envoy has already paid.
 */
export async function admit(
  call: Call,
  store: TokenStore,
  environmentTokens: ReadonlyMap<string, Token>,
): Promise<Token | Refusal> {
  const secrets = secretsOf(call);
  if ('reason' in secrets) return secrets;
  for (const fingerprint of secrets.map((secret) => fingerprintOf(secret))) {
    const fromEnvironment = environmentTokens.get(fingerprint);
    if (fromEnvironment) return checkEndpoint(call, fromEnvironment) ?? fromEnvironment;

    const [stored, now] = await Promise.all([store.get(fingerprint), store.now()]);
    if (!stored) continue;
    const token = compileToken(stored.document);
    return checkApp(call, token) ?? checkExpiry(token, now) ?? checkEndpoint(call, token) ?? token;
  }
  return TOKEN_UNKNOWN;
}
