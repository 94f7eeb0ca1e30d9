import { withAnyDepthJoined } from '../../core/fields/any-depth.ts';
import { endOfLife, type TokenDocument, upstreamRules } from '../../core/token/document.ts';
import { compileLimits, describeLimit } from '../../core/token/limit.ts';
import { formatDuration, isoTime } from '../../input/time.ts';

/** Long enough to tell tokens apart, and accepted wherever a token is named. */
export function shortFingerprint({ uuid }: TokenDocument): string {
  return uuid.id.slice(0, 'sha256:'.length + 12);
}

export function describeExpiry(document: TokenDocument, now: number): string {
  const end = endOfLife(document);
  if (end === undefined) return 'never';
  return end < now ? 'expired' : `in ${formatDuration(end - now)}`;
}

/** In words, since `/m` is easily taken for a minute. */
export function describeLimits({ metadata }: TokenDocument): string {
  return (
    compileLimits(metadata.requests_limit ?? [])
      .map(describeLimit)
      .join(', ') || 'none'
  );
}

/** A token as rows of a label and a value. */
export function describeToken(document: TokenDocument, now: number): [label: string, value: string][] {
  const { metadata } = document;
  const end = endOfLife(document);
  const list = (values: readonly string[] | undefined, ifNone = '') => values?.join(', ') || ifNone;
  const rows: [string, string][] = [
    ['Fingerprint', document.uuid.id],
    ['Name', metadata.name ?? ''],
    ['App', document.app_uuid.id],
    ['Created', isoTime(document.created_at)],
    ['Expires', end === undefined ? 'never' : `${isoTime(end)} (${describeExpiry(document, now)})`],
    ['Endpoints', list(document.endpoints, 'all')],
    ['Indices', list(document.indices.map(({ id }) => id))],
    ['Referrers', list(metadata.http_referrers, 'any')],
    ['Limits', describeLimits(document)],
    ['Allowed fields', list(withAnyDepthJoined(metadata.allowed_fields ?? []))],
    ['Restricted fields', list(withAnyDepthJoined(metadata.restricted_fields ?? []))],
    ['Queryable fields', list(withAnyDepthJoined(metadata.queryable_fields ?? []))],
    ['Left to Apisearch', list(upstreamRules(document))],
  ];
  return rows.filter(([, value]) => value !== '');
}
