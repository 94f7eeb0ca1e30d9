// How a config tells Check who the caller is.

import type { IpRange } from '../../core/token/address.ts';
import { ADDRESS_METADATA } from '../contract.ts';
import { noted } from './commented-yaml.ts';
import { typed } from './filters.ts';
import { trustedProxiesScript } from './trusted-proxies.ts';

const FILTER = 'tollgate.address';

/** `isFiltered` says that the config has one of the two filters below, since load balancers stand in front of Envoy. */
export function callerAddress(isFiltered: boolean) {
  if (isFiltered) return { key: ADDRESS_METADATA, value: `%DYNAMIC_METADATA(${FILTER}:address)%` };
  return noted(
    { key: ADDRESS_METADATA, value: '%DOWNSTREAM_REMOTE_ADDRESS_WITHOUT_PORT%' },
    { '': 'For address lists and visitor limits. Without use_remote_address, a caller could forge it.' },
  );
}

// Envoy leaves out empty metadata, and Check would then take the peer. So "unknown" stands for no address.
const readAddress = (fromEnd: number) => `function envoy_on_request(request)
  local entries = {}
  for entry in ((request:headers():get("x-forwarded-for") or "") .. ","):gmatch("([^,]*),") do
    entries[#entries + 1] = entry
  end
  local entry = (entries[#entries - ${fromEnd - 1}] or ""):match("^%s*(%S+)%s*$") or ""
  local host = entry:match("^([%d.]+):%d+$") or entry:match("^%[(.+)%]:%d+$") or entry:match("^%[(.+)%]$") or entry
  request:streamInfo():dynamicMetadata():set("${FILTER}", "address", host:match("^[%x.:]+$") or "unknown")
end
`;

/** The caller is entry number `fromEnd` of X-Forwarded-For, where the last is 1. */
export function addressFilter(fromEnd: number): object {
  const typed_config = typed('envoy.extensions.filters.http.lua.v3.Lua', {
    default_source_code: { inline_string: readAddress(fromEnd) },
  });
  const why = `Finds the caller in X-Forwarded-For. Envoy itself would take the load balancer for the caller
    whenever that entry has a port, as Azure's has, or cannot be read.`;
  return noted({ name: FILTER, typed_config }, { '': why });
}

export function trustedProxiesFilter(ranges: readonly IpRange[]): object {
  const typed_config = typed('envoy.extensions.filters.http.lua.v3.Lua', {
    default_source_code: { inline_string: trustedProxiesScript(FILTER, ranges) },
    clear_route_cache: false,
  });
  const why = 'Finds the caller in X-Forwarded-For if the peer is a trusted proxy, and otherwise removes its claims.';
  return noted({ name: FILTER, typed_config }, { '': why });
}
