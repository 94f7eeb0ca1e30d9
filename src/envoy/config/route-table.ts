// Which API gets a request: virtual hosts by name, and in each of them the routes by prefix.

import { ANY_HOST, Apis, PLAIN_HOST } from '../../core/api/apis.ts';
import { API_UNKNOWN, errorBody, STATUSES } from '../../core/rules/refusal.ts';
import { labelOfApi } from '../api-label.ts';
import { UNCHECKED } from './caller-headers.ts';
import { noted } from './commented-yaml.ts';
import { corsPolicy } from './cors.ts';
import { type EdgeOptions, forwardedHeaders } from './edge.ts';
import { faultMetadata } from './fault-replies.ts';
import { checkReadsBodies } from './filters.ts';
import type { Guarding } from './guarding.ts';
import { apiRoutes, headerMatching, READS_BODY, type Route, type RoutedApi } from './routes.ts';

export function routeTable(apis: readonly RoutedApi[], edge: EdgeOptions, guarding: Guarding): object {
  const isRoutedByHost = apis.some(({ hosts }) => hosts.length > 0);
  const routesOf = (api: RoutedApi) => [...guarding.routesOf(api), ...apiRoutes(api)];
  const headersOf = (api: RoutedApi) => ({ ...forwardedHeaders(edge, api, isRoutedByHost), ...guarding.hostOf(api) });

  const unnamed = apis.find(({ name }) => name === undefined);
  if (unnamed) {
    const routes = [...guarding.firstRoutes, ...routesOf(unnamed)];
    return { virtual_hosts: [{ name: 'api', domains: [ANY_HOST], ...headersOf(unnamed), routes }] };
  }

  const namedRoutes = (api: RoutedApi) => routesOf(api).map((route) => named(route, api, headersOf(api)));
  const virtual_hosts = [...hostsByApis(apis)].map(([, { domains, served }]) => ({
    name: domains[0],
    domains,
    routes: [
      ...guarding.firstRoutes,
      ...(isRoutedByHost && served.length > 0 ? [oddHostRoute()] : []),
      ...served.flatMap(namedRoutes),
      ...(served.at(-1)?.prefix === '' ? [] : [noApiRoute({ prefix: '/' })]),
    ],
  }));
  return { ignore_port_in_host_matching: true, virtual_hosts };
}

/** Hosts that lead to the same APIs share their routes. */
function hostsByApis(apis: readonly RoutedApi[]) {
  const table = new Apis(apis);
  const groups = new Map<string, { domains: string[]; served: RoutedApi[] }>();
  for (const host of new Set([...apis.flatMap(({ hosts }) => hosts), ANY_HOST])) {
    const all = table.onHost(host) as RoutedApi[];
    const served = all.slice(0, all.findIndex(({ prefix }) => prefix === '') + 1 || undefined);
    const key = served.map(({ name }) => name).join();
    groups.set(key, { domains: [...(groups.get(key)?.domains ?? []), host], served });
  }
  return groups;
}

/** Check is told the route's name, and applies the rules of the API that it stands for. */
function named(route: Route, api: RoutedApi, headers: object): object {
  const ofFilters = {
    ...(checkReadsBodies(api.profile) && READS_BODY),
    ...route.typed_per_filter_config,
    ...corsPolicy(api),
  };
  const typed_per_filter_config = Object.keys(ofFilters).length > 0 ? ofFilters : undefined;
  return { ...route, name: labelOfApi(api), metadata: faultMetadata(api), typed_per_filter_config, ...headers };
}

function noApiRoute(match: object): object {
  const status = STATUSES[API_UNKNOWN.reason];
  const header = { key: 'content-type', value: 'application/json' };
  return {
    match,
    direct_response: { status, body: { inline_string: errorBody(API_UNKNOWN, status) } },
    response_headers_to_add: [{ header, append_action: 'OVERWRITE_IF_EXISTS_OR_ADD' }],
    typed_per_filter_config: UNCHECKED,
  };
}

function oddHostRoute(): object {
  const isOdd = { ...headerMatching(':authority', PLAIN_HOST), invert_match: true };
  return noted(noApiRoute({ prefix: '/', headers: [isOdd] }), {
    '': "Envoy would take a host with anything after a colon or before a wildcard, which a server may read as another API's.",
  });
}
