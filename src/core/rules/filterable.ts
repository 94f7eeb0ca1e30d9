import { isRead, isUpgrade } from '../request/request.ts';
import type { Token } from '../token/token.ts';
import type { Call } from './call.ts';
import { type Refusal, refusal } from './refusal.ts';

/** Refuses the requests of a field-limited token whose answer would tell what the filter removes. */
export function checkFilterable({ request }: Call, { fields }: Token): Refusal | undefined {
  if (fields === undefined) return undefined;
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

export function checkRewriteInstalled({ request }: Call, { fields }: Token): Refusal | undefined {
  if (fields === undefined || request.rewriteInstalled) return undefined;
  return {
    reason: 'rewrite_missing',
    message: 'This token hides fields, and the proxy is not set up to remove them.',
    cause: 'Install the ext_proc filter in Envoy, and declare it with "tollgate-rewrite: on".',
  };
}
