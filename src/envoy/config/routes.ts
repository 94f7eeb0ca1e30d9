import type { Api } from '../../core/api/api.ts';
import type { Profile } from '../../core/profile/profile.ts';
import type { Upstream } from '../../input/upstream.ts';
import { noted } from './commented-yaml.ts';
import { IS_HEAD, methodIs } from './edge.ts';
import { AUTHZ_FILTER, BODY_FOR_CHECK, checkReadsBodies, ON_ANOTHER_REPLICA, typed } from './filters.ts';
import { clusterNameOf } from './upstream-cluster.ts';

export type RoutedApi = Api & { upstream: Upstream };

export interface Route {
  match: object;
  typed_per_filter_config?: object;
}

/** For a regular expression. */
export const literally = (text: string) => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');

export const headerMatching = (name: string, regex: string) => ({ name, string_match: { safe_regex: { regex } } });

const HEAD_FILTER = 'tollgate.head';
const NO_LENGTH = { header: { key: 'content-length', value: '0' }, append_action: 'ADD_IF_ABSENT' };
const ANNOUNCE_NO_BODY = {
  [HEAD_FILTER]: typed('envoy.extensions.filters.http.header_mutation.v3.HeaderMutationPerRoute', {
    mutations: { response_mutations: [{ append: NO_LENGTH }] },
  }),
};

/** Off but on the route for HEAD. A profile has a fault status for the same client that needs this. */
export function headFilters(profiles: readonly Profile[]): object[] {
  if (profiles.every(({ faultStatus }) => faultStatus === undefined)) return [];
  const config = typed('envoy.extensions.filters.http.header_mutation.v3.HeaderMutation', {});
  const why = "Apisearch's PHP client waits for a body unless the reply to a HEAD has a length of 0.";
  return [noted({ name: HEAD_FILTER, disabled: true, typed_config: config }, { '': why })];
}

export const servesTokenApi = ({ router }: Profile) => router.routes.some((route) => route.token_api);
export const TOKEN_API = { paths: '/v1/[^/]+/tokens(/.*)?', timeout: '120s' };

export const MAY_BE_TOKEN_API = noted(
  { name: ':path', string_match: { contains: '/tokens' } },
  { '': 'Spares all other requests the regular expression.' },
);

/** Check has judged the path with exactly this prefix taken off. */
export const replacingPrefix = (prefix: string, basePath: string) => ({
  regex_rewrite: { pattern: { regex: `^${literally(prefix)}(/|$)` }, substitution: `${basePath}/` },
});

export function tokenRoute(cluster: string, prefix = '', ...conditions: object[]): Route {
  const regex = literally(prefix) + TOKEN_API.paths;
  const rewrite = prefix && replacingPrefix(prefix, '');
  return noted(
    {
      name: 'tollgate.tokens',
      match: { safe_regex: { regex }, ...(conditions.length > 0 && { headers: conditions }) },
      route: { cluster, ...rewrite, timeout: TOKEN_API.timeout, retry_policy: ON_ANOTHER_REPLICA },
    },
    { '': "The token API, at the paths where Apisearch's clients expect it." },
  );
}

export const READS_BODY = {
  [AUTHZ_FILTER]: typed('envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute', {
    check_settings: { with_request_body: BODY_FOR_CHECK },
  }),
};

export function apiRoutes(api: RoutedApi): Route[] {
  const { profile, prefix } = api;
  const { basePath, host } = api.upstream;
  const paths = prefix ? { path_separated_prefix: prefix } : { prefix: '/' };
  const route = {
    cluster: clusterNameOf(api),
    ...(prefix ? replacingPrefix(prefix, basePath) : { prefix_rewrite: basePath ? `${basePath}/` : undefined }),
    host_rewrite_literal: host,
    timeout: '0s',
  };
  const retry_policy = noted(
    {
      retry_on: 'reset,connect-failure,refused-stream',
      num_retries: 2,
      retriable_request_headers: ['GET', 'HEAD', 'OPTIONS'].map(methodIs),
    },
    { '': 'The API may close an idle connection just as a request goes out. A read is then sent again, at no cost.' },
  );
  const rest = { match: paths, route: { ...route, retry_policy } };
  const heads = { ...rest, match: { ...paths, headers: [IS_HEAD] }, typed_per_filter_config: ANNOUNCE_NO_BODY };
  const last = profile.faultStatus === undefined ? [rest] : [heads, rest];
  if (checkReadsBodies(profile)) return last;

  // Waiting for the start of every body would stall the streams, such as gRPC's, that expect an answer first.
  const isForm = {
    ...headerMatching('content-type', '(?i)\\s*(;.*)?|.*(urlencoded|multipart/|[/+]json).*'),
    treat_missing_header_as_empty: true,
  };
  const isNoStream = {
    ...headerMatching('content-type', '(?i)application/((connect|grpc.*)\\+json|jsonl|json-seq)'),
    invert_match: true,
    treat_missing_header_as_empty: true,
  };
  const forms = noted(
    {
      match: { ...paths, headers: [methodIs('POST'), isForm, isNoStream] },
      route,
      typed_per_filter_config: READS_BODY,
    },
    { '': 'Check reads the start of these bodies, since a _method in one turns the POST into another method.' },
  );
  return [forms, ...last];
}
