// The status and the body of the replies that Envoy makes itself when something has failed.

import type { Api } from '../../core/api/api.ts';
import { errorBody, STATUSES } from '../../core/rules/refusal.ts';
import { FAULT_IN_TRANSIT } from '../contract.ts';
import { noted } from './commented-yaml.ts';
import { IS_HEAD } from './edge.ts';
import { statusOnError, typed } from './filters.ts';

/** Envoy's flags for an API that is unreachable, broken or silent. */
const API_FAILED = ['UH', 'UT', 'LR', 'UR', 'UF', 'UC', 'UO', 'URX', 'SI', 'UPE', 'NC', 'DF'];

const allOf = (...filters: object[]) => (filters.length > 1 ? { and_filter: { filters } } : filters[0]);
const statusIs = (status: number) => ({
  status_code_filter: { comparison: { op: 'EQ', value: { default_value: status, runtime_key: 'tollgate.unused' } } },
});

/** For a route of a named API, so that the mappers can tell it from the others. */
export const faultMetadata = ({ profile: { faultStatus } }: Api) =>
  faultStatus && { filter_metadata: { tollgate: { fault_status: String(faultStatus) } } };

function isOnRouteWith(faultStatus: number): object {
  const expression = `xds.route_metadata.filter_metadata['tollgate']['fault_status'] == '${faultStatus}'`;
  const typed_config = typed('envoy.extensions.access_loggers.filters.cel.v3.ExpressionFilter', { expression });
  return { extension_filter: { name: 'envoy.access_loggers.extension_filters.cel', typed_config } };
}

/** `isInTransit` says that Check goes over HTTP. The first mapper that fits is taken. */
export function faultMappers(apis: readonly Api[], isInTransit: boolean): object[] {
  const restored = (status: number, ...where: object[]) => (isInTransit ? [inTransitMapper(status, where)] : []);
  const [{ name, profile }] = apis as [Api];
  if (name === undefined) return [...restored(statusOnError(profile)), ...apiFailureMappers(profile.faultStatus)];

  const statuses = [...new Set(apis.flatMap((api) => api.profile.faultStatus ?? []))].sort();
  return [
    ...statuses.flatMap((status) => [
      ...restored(status, isOnRouteWith(status)),
      ...apiFailureMappers(status, [isOnRouteWith(status)]),
      { filter: allOf(statusIs(STATUSES.internal), isOnRouteWith(status)), status_code: status },
    ]),
    ...restored(STATUSES.internal),
  ];
}

function inTransitMapper(status: number, where: readonly object[]): object {
  return noted(
    { filter: allOf(statusIs(FAULT_IN_TRANSIT), ...where), status_code: status },
    { '': 'Tollgate sends its faults under this status, since Envoy would drop the body of a 5XX.' },
  );
}

/** Gives Envoy's own failures the profile's fault status, for clients that take any other for a success. */
export function apiFailureMappers(faultStatus: number | undefined, where: readonly object[] = []): object[] {
  if (faultStatus === undefined) return [];
  const body = errorBody({ reason: 'upstream_error', message: 'The API did not answer.' }, faultStatus);
  const failed = { response_flag_filter: { flags: API_FAILED } };
  const isHead = { header_filter: { header: IS_HEAD } };
  const asJson = { text_format_source: { inline_string: '%LOCAL_REPLY_BODY%' }, content_type: 'application/json' };
  return [
    { filter: allOf(failed, isHead, ...where), status_code: faultStatus, body: { inline_string: '' } },
    {
      filter: allOf(failed, ...where),
      status_code: faultStatus,
      body: { inline_string: body },
      body_format_override: asJson,
    },
  ];
}
