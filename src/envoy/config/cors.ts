// CORS for an API that knows nothing of it. Envoy answers the preflights, so they reach neither Check nor the API.

import type { Api } from '../../core/api/api.ts';
import { noted } from './commented-yaml.ts';
import { typed } from './filters.ts';
import { literally } from './routes.ts';

const CORS_FILTER = 'envoy.filters.http.cors';
const PREFLIGHT_SECONDS = 600;

export function corsFilters(apis: readonly Api[]): object[] {
  if (!apis.some(({ cors }) => cors.length > 0)) return [];
  const filter = { name: CORS_FILTER, typed_config: typed('envoy.extensions.filters.http.cors.v3.Cors', {}) };
  return [noted(filter, { '': 'Acts only on the routes that have a policy.' })];
}

function originMatcher(origin: string): object {
  if (origin === '*') return { safe_regex: { regex: '.+' } };
  if (!origin.includes('*')) return { exact: origin };
  return { safe_regex: { regex: origin.split('*').map(literally).join('[\\w.-]+') } };
}

/** The settings of that filter for one API's routes. */
export function corsPolicy({ cors, profile }: Api): object {
  if (cors.length === 0) return {};
  // With cookies and every origin, any page could act as its visitor.
  const takesCookies = profile.credentials.some(({ cookie }) => cookie) && !cors.includes('*');
  const policy = typed('envoy.extensions.filters.http.cors.v3.CorsPolicy', {
    allow_origin_string_match: cors.map(originMatcher),
    allow_methods: '*',
    allow_headers: '*',
    max_age: String(PREFLIGHT_SECONDS),
    allow_credentials: takesCookies || undefined,
    forward_not_matching_preflights: false,
  });
  return { [CORS_FILTER]: policy };
}

/** Envoy's filter would replace the list of exposed headers, and leaves `Vary` alone. */
export function corsReplyHeaders({ cors }: Api): object[] {
  if (cors.length === 0) return [];
  return [
    { header: { key: 'vary', value: 'origin' } },
    { header: { key: 'access-control-expose-headers', value: '*' } },
  ];
}
