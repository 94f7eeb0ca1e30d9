import { LRUCache } from 'lru-cache';
import type { FieldRules, ReplyShape } from '../fields/reply-shape.ts';
import { endOfLife, type TokenDocument, upstreamRules } from './document.ts';
import { type Endpoint, parseEndpoint } from './endpoint.ts';
import { compileLimits, type Limit } from './limit.ts';
import { parseReferrerPattern, type ReferrerPattern } from './referrer.ts';

export interface TokenFields extends FieldRules {
  /** Hidden fields that queries may use all the same. */
  queryable: readonly string[];
}

/** A token made ready to judge with. An empty list sets no restriction. */
export interface Token {
  fingerprint: string;
  /** Absent for the tokens of the environment, which serve every app. */
  app: string | undefined;
  /** The last second in which it works. */
  validUntil: number | undefined;
  endpoints: readonly Endpoint[];
  indices: readonly string[];
  referrers: readonly ReferrerPattern[];
  limits: readonly Limit[];
  fields: TokenFields | undefined;
  /** It has rules that only Apisearch can apply, so the upstream token must not stand in for it. */
  keepsSecret: boolean;
}

/**
 * Many tokens are on one plan. Sharing the compiled parts that they have in common keeps a large cache small, and
 * lets later stages remember work by a part's identity.
 */
function shared<Source, Part extends NonNullable<unknown>>(
  compile: (source: Source) => Part,
): (source: Source) => Part {
  const parts = new LRUCache<string, Part>({ max: 1024, maxSize: 1 << 20, sizeCalculation: (_, key) => key.length });
  return (source) => {
    const key = JSON.stringify(source);
    const part = parts.get(key) ?? compile(source);
    parts.set(key, part);
    return part;
  };
}

const appOf = shared((id: string) => id);
const endpointsOf = shared((entries: string[]) => entries.map(parseEndpoint));
const referrersOf = shared((patterns: string[]) => patterns.map(parseReferrerPattern));
const limitsOf = shared(compileLimits);
const indicesOf = shared((indices: { id: string }[]) =>
  indices.flatMap(({ id }) => id.split(',').map((part) => part.trim())),
);
const fieldsOf = shared(([allowed, restricted, queryable]: [string[], string[], string[]]): TokenFields => {
  const excludes = (path: string) => path.startsWith('!');
  return {
    allow: allowed.filter((path) => !excludes(path)),
    deny: [...restricted, ...allowed.filter(excludes)].map((path) => path.replace(/^!/, '')),
    queryable,
  };
});

export function compileToken(document: TokenDocument): Token {
  const { allowed_fields = [], restricted_fields = [], queryable_fields = [] } = document.metadata;
  const isFieldLimited = allowed_fields.length + restricted_fields.length > 0;
  return {
    fingerprint: document.uuid.id,
    app: appOf(document.app_uuid.id),
    validUntil: endOfLife(document),
    endpoints: endpointsOf(document.endpoints),
    indices: indicesOf(document.indices),
    referrers: referrersOf(document.metadata.http_referrers ?? []),
    limits: limitsOf(document.metadata.requests_limit ?? []),
    fields: isFieldLimited ? fieldsOf([allowed_fields, restricted_fields, queryable_fields]) : undefined,
    keepsSecret: upstreamRules(document).length > 0,
  };
}

/** Remembers what is made from a token's field rules and a reply's shape, for as long as both are in use. */
export function perShape<Made>(make: (fields: TokenFields, shape: ReplyShape) => Made): typeof make {
  const known = new WeakMap<TokenFields, WeakMap<ReplyShape, Made>>();
  return (fields, shape) => {
    const byShape = known.get(fields) ?? new WeakMap<ReplyShape, Made>();
    const made = byShape.get(shape) ?? make(fields, shape);
    known.set(fields, byShape.set(shape, made));
    return made;
  };
}

export function isUnrestricted(token: Token): boolean {
  const lists = [token.endpoints, token.indices, token.referrers, token.limits];
  return (
    lists.every(({ length }) => length === 0) && token.validUntil === undefined && !token.fields && !token.keepsSecret
  );
}
