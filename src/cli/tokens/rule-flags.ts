// The flags that `create` and `update` share, and where each lands in a token.

import { type Command, Option } from 'commander';
import { withAnyDepthJoined } from '../../core/fields/any-depth.ts';
import type { Profile } from '../../core/profile/profile.ts';
import { takes } from '../../core/profile/router.ts';
import { parseToken, stamp, type TokenDraft } from '../../core/token/document.ts';
import type { Endpoint } from '../../core/token/endpoint.ts';
import { methodCovers, parseEndpoint } from '../../core/token/endpoint.ts';
import { noticesOnSave } from '../../core/token/notices.ts';
import { compileToken } from '../../core/token/token.ts';
import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { likelyMeant } from '../../input/spelling.ts';
import { parseDuration } from '../../input/time.ts';
import { collect } from '../terminal.ts';

export const LIST_FLAGS = {
  limit: {
    key: 'requests_limit',
    value: 'rule',
    help: 'a request limit, such as 10/s, 60/min, 5K/day, 1M/month, or 1M for life',
  },
  referrer: {
    key: 'http_referrers',
    value: 'site',
    help: 'a site that may use it, such as shop.example or "*.shop.example"',
  },
  restrict: {
    key: 'restricted_fields',
    value: 'path',
    help: `a field that it may not see, such as "**.cost" for one at any depth`,
  },
  allow: { key: 'allowed_fields', value: 'path', help: 'a field that it may see; all others are then hidden' },
  queryable: { key: 'queryable_fields', value: 'path', help: 'a hidden field that its queries may still use' },
  endpoint: { key: 'endpoints', value: 'route', help: `a route's name or tag, or a path such as "GET /orders/*"` },
  index: { key: 'indices', value: 'id', help: 'an index that it may use' },
} as const;

export type ListFlag = keyof typeof LIST_FLAGS;
export type RuleFlags = { [Flag in ListFlag]?: string[] } & {
  name?: string;
  validFor?: string;
  allEndpoints?: boolean;
};

export function addRuleFlags(command: Command): Command {
  command.option('--name <label>', 'a label for people');
  command.option('--valid-for <duration>', 'how long it works from now, such as 12h or 30d, or "ever"');
  for (const [flag, { value, help }] of Object.entries(LIST_FLAGS))
    command.option(`--${flag} <${value}>`, `${help} (repeatable)`, collect);
  return command.addOption(new Option('--all-endpoints', 'grant every route').conflicts('endpoint'));
}

/** The token with the flags' values in place of its own, checked as on any save. */
export function withFlags(token: Record<string, unknown> & { metadata?: object }, flags: RuleFlags): TokenDraft {
  const metadata: Record<string, unknown> = { ...token.metadata };
  const changed: Record<string, unknown> = { ...token, metadata };
  for (const [flag, { key }] of Object.entries(LIST_FLAGS)) {
    const values = flags[flag as ListFlag];
    if (values) (key === 'endpoints' || key === 'indices' ? changed : metadata)[key] = values;
  }
  if (flags.allEndpoints) changed.endpoints = [];
  if (flags.name !== undefined) metadata.name = flags.name || null;
  if (flags.validFor !== undefined) metadata.seconds_valid = lifetimeOf(flags.validFor);
  return parseToken(changed);
}

function lifetimeOf(validFor: string): number | null {
  if (/^(for)?ever$/i.test(validFor)) return null;
  const seconds = parseDuration(validFor);
  // In a token, 0 means no end at all.
  if (seconds === 0) throw new InputError('--valid-for: must be longer than 0; write "ever" for a token with no end');
  return seconds;
}

/** A notice for each entry of `endpoints` that names no route. It may be a slip, or a name from Envoy's config. */
export function strangeEndpoints(token: TokenDraft, { router }: Profile): string[] {
  const known = router.routes.flatMap(({ names, guard }) => [...names, ...(guard?.operations ?? [])]);
  const strangers = token.endpoints
    .map(parseEndpoint)
    .flatMap((entry) => ('name' in entry && !known.includes(entry.name) ? entry.name : []));
  return strangers.map((name) => {
    const meant = likelyMeant(name, known);
    return `No route of this profile is named or tagged ${quote(name)}.${meant ? ` Did you mean "${meant}"?` : ''}`;
  });
}

/** What may surprise the person who saves this token. */
export function noticesFor(token: TokenDraft, profile: Profile): string[] {
  return [...strangeEndpoints(token, profile), ...noticesOnSave(token), ...fieldNotices(token, profile)];
}

function fieldNotices(draft: TokenDraft, { router, reply }: Profile): string[] {
  const { fields, endpoints } = compileToken(stamp(draft, { created_at: 0, updated_at: 0 }));
  if (fields === undefined) return [];
  const writes = router.routes.filter(
    (route) => takes(route, 'PUT') && !route.token_api && !route.exposes_fields && !route.guard?.operations.length,
  );
  const allowsPut = (entry: Endpoint) =>
    'name' in entry ? writes.some(({ names }) => names.includes(entry.name)) : methodCovers(entry.method, 'PUT');
  const mayPut = writes.length > 0 && (endpoints.length === 0 || endpoints.some(allowsPut));
  // Where nothing says where the items lie, a bare name hides only the top of a reply.
  const knowsNoItems =
    reply.items.includes('') && router.routes.every((route) => route.reply?.items.includes('') ?? true);
  const shallow = knowsNoItems ? withAnyDepthJoined(fields.deny).filter((path) => !/[.*]/.test(path)) : [];
  return [
    ...shallow.map(
      (path) => `${quote(path)} is hidden only at the top of a reply. ${quote(`**.${path}`)} hides it at any depth.`,
    ),
    ...(mayPut
      ? [
          'Warning: this token may PUT. A client that reads a record and saves it back erases the fields that it cannot see. Grant only reads with --endpoint.',
        ]
      : []),
  ];
}
