// Finds the caller behind proxies that are known by their addresses. Envoy's own `xff_trusted_cidrs` takes the proxy for
// the caller whenever an entry has a port or cannot be read, and leaves the other claims of a stranger in place.

import ipaddr from 'ipaddr.js';
import type { IpRange } from '../../core/token/address.ts';
import { CLAIMS } from './edge.ts';

/** The first and the last address, each as 32 hex digits. Those of IPv4 are mapped into IPv6. */
function bounds([start, bits]: IpRange): string[] {
  const [wide, free] = start instanceof ipaddr.IPv4 ? [start.toIPv4MappedAddress(), 32 - bits] : [start, 128 - bits];
  const first = BigInt(`0x${Buffer.from(wide.toByteArray()).toString('hex')}`);
  return [first, first + (1n << BigInt(free)) - 1n].map((address) => address.toString(16).padStart(32, '0'));
}

const luaList = (words: readonly string[]) => `{ ${words.map((word) => `"${word}"`).join(', ')} }`;

/** A script that leaves the caller's address in the metadata of the filter `name`. */
export const trustedProxiesScript = (name: string, ranges: readonly IpRange[]) => `local TRUSTED = {
${ranges.map((range) => `  ${luaList(bounds(range))}, -- ${range.join('/')}`).join('\n')}
}
local CLAIMS = ${luaList([...CLAIMS, 'x-forwarded-host'])}

local function host_in(text)
  local entry = text:match("^%s*(%S+)%s*$") or ""
  local host = entry:match("^([%d.]+):%d+$") or entry:match("^%[(.+)%]:%d+$") or entry:match("^%[(.+)%]$") or entry
  return host:match("^[%x.:]+$")
end

local function as_groups(a, b, c, d) return string.format("%02x%02x:%02x%02x", a, b, c, d) end
local function padded(group) return ("000" .. group):sub(-4) end
local function digits(groups) return (groups:gsub("[^:]+", padded):gsub(":", "")) end

local function is_trusted(host)
  local groups = (host:find(":") and host or "::ffff:" .. host):lower():gsub("(%d+)%.(%d+)%.(%d+)%.(%d+)$", as_groups)
  local head, tail = groups:match("^(.-)::(.*)$")
  head, tail = digits(head or groups), digits(tail or "")
  local address = head .. ("0"):rep(32 - #head - #tail) .. tail
  for _, range in ipairs(TRUSTED) do
    if range[1] <= address and address <= range[2] then return true end
  end
  return false
end

-- Each proxy has added its own peer at the end. What stands before the first stranger is that stranger's word.
local function caller_in(forwarded)
  local entries = {}
  for entry in (forwarded .. ","):gmatch("([^,]*),") do entries[#entries + 1] = entry end
  for i = #entries, 1, -1 do
    local host = host_in(entries[i])
    if i == 1 or not host or not is_trusted(host) then return host end
  end
end

function envoy_on_request(request)
  local info, headers = request:streamInfo(), request:headers()
  info:dynamicMetadata():set("${name}", "address", "unknown")
  local caller = host_in(info:downstreamDirectRemoteAddress())
  if caller and is_trusted(caller) then
    caller = caller_in(headers:get("x-forwarded-for") or "")
  else
    for _, claim in ipairs(CLAIMS) do headers:remove(claim) end
    local scheme = info:downstreamSslConnection() and "https" or "http"
    headers:replace("x-forwarded-proto", scheme)
    headers:replace(":scheme", scheme)
  end
  info:dynamicMetadata():set("${name}", "address", caller or "unknown")
end
`;
