// A workload has no secret. Its token lies under a digest of the name that the proxy has verified by mutual TLS.

import { hash } from 'node:crypto';
import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';

const URI_OR_HOST = /^([a-z][a-z\d+.-]*:[!-)+-~]+|[\w-]+(\.[\w-]+)*)$/i;
/** No text has this byte in UTF-8, so no secret has a workload's fingerprint, on any release. */
const NOT_TEXT = Buffer.of(0xff);

export function checkPrincipal(principal: string): string {
  if (URI_OR_HOST.test(principal) && principal.length <= 256) return principal;
  throw new InputError(
    `${quote(principal)} must be the name in a certificate, such as spiffe://cluster.local/ns/shop/sa/reports, with no * and at most 256 characters`,
  );
}

/** One workload may have a token in each app. */
export function fingerprintOfWorkload(app: string, principal: string): string {
  return `sha256:${hash('sha256', Buffer.concat([NOT_TEXT, Buffer.from(`${app} ${principal}`)]))}`;
}
