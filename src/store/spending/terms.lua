-- Reads a token's limits, as `terms.ts` spells them. It needs `now`, and `windows.lua`.
--
-- As in "17! token:s=10 account:m=1000* account:d:exports=5* included:m:units=800* visitor:i=60": the billing day, a "!"
-- if crossings are to be noted, and each limit. One with a "*" gives way to a grant.

local SHORT = { s = true, i = true, h = true }
local PLAIN = 'units'

-- The fields of these counters, and then of the revisions and the grants. Under an account, the token's own start with `own`.
local function fields_for(terms, own)
  local fields = {}
  for n, limit in ipairs(terms.counters) do
    local start = limit.is_own and own or ''
    fields[2 * n - 1], fields[2 * n] = start .. 'used:' .. limit.unit, start .. 'resets:' .. limit.unit
  end
  local last = #fields
  fields[last + 1] = own .. 'revision'
  if own ~= '' then fields[last + 2], fields[last + 3] = 'revision', 'grants' end
  return fields
end

-- `counters` have fields of their own, and the `listed` ones are entries of a field.
local function read_terms(text)
  local billing_day, watches = string.match(text, '(%d+)(!?)')
  local terms = { counters = {}, listed = {}, visitors = {} }
  for per, unit, meter, max, star in string.gmatch(text, '(%a+):(%a+):?([^%s=]*)=(%d+)(%*?)') do
    local limit = { per = per, is_own = per == 'token', unit = unit, max = tonumber(max), billing_day = tonumber(billing_day) }
    limit.meter, limit.yields = meter == '' and PLAIN or meter, star == '*'
    limit.name = unit .. ':' .. limit.meter
    limit.window_end = window_end(unit, limit.billing_day, now)
    local is_watched = watches == '!' and (per == 'account' or per == 'included') and not SHORT[unit] and limit.max > 0
    limit.first_mark = is_watched and math.ceil(limit.max * 4 / 5) or math.huge
    table.insert(per == 'visitor' and terms.visitors or meter == '' and terms.counters or terms.listed, limit)
  end
  terms.fields = fields_for(terms, '')
  return terms
end
