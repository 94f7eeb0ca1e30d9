import { isRead, isUpgrade } from '../request/request.ts';
import type { Token } from '../token/token.ts';
import type { Call } from './call.ts';
import { rulesForReply } from './call.ts';
import { type Refusal, refusal } from './refusal.ts';

/** Refuses the requests of a field-limited token whose answer would tell what the filter removes. */
export function checkFilterable(call: Call, token: Token): Refusal | undefined {
  if (!rulesForReply(call, token)) return undefined;
  const { request } = call;
  const { method, headers } = request;
  if (isUpgrade(request)) {
    return refusal('field_denied', 'This token may not upgrade a connection, since what follows cannot be filtered.');
  }
  // Reads lose their conditions on the way upstream. A write must not lose one in silence.
  const guessesEtag = (name: string) => (headers.get(name) ?? '*') !== '*';
  if (!isRead(method) && (guessesEtag('if-match') || guessesEtag('if-none-match'))) {
    return refusal('field_denied', 'This token may not test an ETag, since that depends on fields it may not see.');
  }
  return undefined;
}

export function checkRewriteInstalled(call: Call, token: Token): Refusal | undefined {
  if (!rulesForReply(call, token) || call.request.rewriteInstalled) return undefined;
  return {
    reason: 'rewrite_missing',
    message: 'This token hides fields, and the proxy is not set up to remove them.',
    cause: 'Install the ext_proc filter in Envoy, and declare it with "tollgate-rewrite: on".',
  };
}
