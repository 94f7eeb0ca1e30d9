import { quote } from '../../input/quote.ts';
import { admitsSite, parseSite } from '../token/referrer.ts';
import type { Token } from '../token/token.ts';
import type { Call } from './call.ts';
import { type Refusal, refusal } from './refusal.ts';

export function checkReferrer({ request }: Call, { referrers }: Token): Refusal | undefined {
  if (referrers.length === 0) return undefined;
  const header = request.headers.get('referer') || request.headers.get('origin');
  if (!header)
    return refusal('referrer_missing', 'This token works only from certain sites. Send a Referer or Origin header.');

  const site = parseSite(header);
  if (site && referrers.some((pattern) => admitsSite(pattern, site))) return undefined;
  // Only the host is repeated: the rest of a page's address may hold secrets.
  return refusal(
    'referrer_denied',
    `This token may not be used from ${site ? `this page of ${quote(site.host)}` : 'an unknown site'}.`,
  );
}
