#!lua flags=allow-oom
-- Confirms that tokens are as the caller knows them, spends their limits and writes their history, in one atomic step.
--
-- The first line makes a replica refuse this script, so that no stale copy can vouch for a revoked token. It also lets
-- a full Redis run it: what it adds to a token is bounded.
--
-- ARGV[1]  the deadline, in milliseconds on this server's clock
-- ARGV[2]  for how many days history is kept
-- Then, for each token:
--   KEYS   its home; its history, if that is kept and a revision is known; a hash for each visitor limit
--   ARGV   the revision that the caller knows, or "". Under an account it is "<entry>.<token's>.<account's>"
--          its billing day and limits, as in "17 token:s=10 account:m=1000 visitor:i=60"; a bar; and what its requests
--            want, in order, as "<how many>x<cost>@<visitor>" with spaces between
--          its history's labels, as "<digest or nothing> <name>"
--
-- Returns the time in milliseconds. Unless the deadline has passed, one answer for each token follows:
--   {}                              there is no such token here
--   {revision, format, document}    it has changed, and nothing was spent. The last two are only for a hash of its own
--   {used, resets at, ...,          for each limit, the count before this call and the end of its window
--    granted, used, ...}            for each demand, how many passed, and its visitor's counts before that
--   "<error>"                       its keys are not as they should be, and nothing was spent. The others go on

-- For speed: a global is looked up at each use, and Redis spells a number that is not formatted as if it had a fraction.
local call, find, format, tonumber, unpack, min = redis.call, string.find, string.format, tonumber, unpack, math.min
local KEYS, ARGV = KEYS, ARGV

local time = call('TIME')
local now = tonumber(time[1])
local reply = { now * 1000 + math.floor(time[2] / 1000) }

-- The caller has given up and refused these requests, so they must cost nothing.
if reply[1] > tonumber(ARGV[1]) then return reply end

local NONE = {}
local history_days = tonumber(ARGV[2])

--#include spending/windows
--#include spending/visitors
--#include spending/history

-- Most tokens of a batch have the same limits and demands, so each text is read once.
local function remembering(read)
  local known = {}
  return function(text)
    if not known[text] then known[text] = read(text) end
    return known[text]
  end
end

-- The fields of these counters, and then of the revisions. Under an account, the token's own start with `own`.
local function fields_for(counters, own)
  local fields = {}
  for n, limit in ipairs(counters) do
    local start = limit.is_own and own or ''
    fields[2 * n - 1], fields[2 * n] = start .. 'used:' .. limit.unit, start .. 'resets:' .. limit.unit
  end
  fields[#fields + 1] = own .. 'revision'
  if own ~= '' then fields[#fields + 1] = 'revision' end
  return fields
end

local terms_in = remembering(function(text)
  local counters, visitors, billing_day = {}, {}, tonumber(string.match(text, '%d+'))
  for per, unit, max in string.gmatch(text, '(%a+):(%a+)=(%d+)') do
    local limit = { is_own = per == 'token', unit = unit, max = tonumber(max), billing_day = billing_day }
    limit.window_end = window_end(unit, billing_day, now)
    table.insert(per == 'visitor' and visitors or counters, limit)
  end
  return { counters = counters, visitors = visitors, fields = fields_for(counters, '') }
end)

local order_in = remembering(function(text)
  local terms, wants = string.match(text, '([^|]*)|(.*)')
  local demands = {}
  for wanted, cost, visitor in string.gmatch(wants, '(%d+)x(%d+)@(%S*)') do
    table.insert(demands, { wanted = tonumber(wanted), cost = tonumber(cost), visitor = visitor })
  end
  return { terms = terms_in(terms), demands = demands }
end)

local function append(list, first, second)
  list[#list + 1] = first
  list[#list + 1] = second
end

-- The count and the end of a window that is not simply the calendar's. What must change is added to `writes`.
local function other_window(home, limit, used_field, resets_field, used, resets, writes)
  -- The window before is kept in case the clock is ahead, and comes back. A second's count is not worth it.
  local prior_field = limit.unit ~= 's' and string.gsub(used_field, 'used:', 'prior:')
  if not resets or resets <= now then
    if resets and prior_field then append(writes, prior_field, format('%d %d', used, resets)) end
    resets = next_end(limit, resets)
    append(writes, resets_field, format('%d', resets))
    return 0, resets
  end
  if resets < limit.window_end then return used, resets end
  local moved_used, moved_end = after_jump(limit, used, resets, prior_field and call('HGET', home, prior_field))
  if not moved_used then return used, resets end
  -- At once, or a window that is spent would move along with the clock for ever.
  call('HSET', home, used_field, format('%d', moved_used), resets_field, format('%d', moved_end))
  if prior_field then call('HDEL', home, prior_field) end
  return moved_used, moved_end
end

-- `at` is where this token's keys start.
local function spend(at, keeps_history, revision, terms, demands, labels)
  local home, counters, visitor_limits = KEYS[at], terms.counters, terms.visitors
  local dot = find(revision, '.', 1, true)
  local entry = dot and string.sub(revision, 1, dot - 1)
  local fields = entry and fields_for(counters, entry .. ':') or terms.fields

  local stored = call('HMGET', home, unpack(fields))
  local current = stored[2 * #counters + 1]
  if not current then return {} end
  if entry and entry .. '.' .. current .. '.' .. (stored[#fields] or '') ~= revision then return { current } end
  if not entry and current ~= revision then return call('HMGET', home, 'revision', 'format', 'document') end

  local history = keeps_history and read_history(KEYS[at + 1])
  -- The nils make room for the usual two limits, since growing a table is slow.
  local answer, writes, room = { nil, nil, nil, nil, nil }, { nil, nil, nil, nil, nil, nil }, math.huge
  for n = 1, #counters do
    local used, resets = tonumber(stored[2 * n - 1]) or 0, tonumber(stored[2 * n])
    if resets ~= counters[n].window_end then
      used, resets = other_window(home, counters[n], fields[2 * n - 1], fields[2 * n], used, resets, writes)
    end
    answer[2 * n - 1], answer[2 * n] = used, resets
    room = min(room, counters[n].max - used)
  end
  local crowds = #visitor_limits > 0 and {} or NONE
  for n = 1, #visitor_limits do
    crowds[n] = open_visitors(KEYS[at + (keeps_history and 1 or 0) + n], visitor_limits[n])
    append(answer, 0, crowds[n].resets)
  end

  local requests, units = 0, 0
  for d = 1, #demands do
    local wanted, cost, granted_at, left = demands[d].wanted, demands[d].cost, #answer + 1, room - units
    answer[granted_at] = 0
    for n = 1, #crowds do
      answer[granted_at + n] = find_visitor(crowds[n], demands[d].visitor)
      left = min(left, visitor_limits[n].max - crowds[n].used)
    end
    local granted = (cost == 0 or wanted * cost <= left) and wanted or math.max(0, math.floor(left / cost))
    answer[granted_at], requests, units = granted, requests + granted, units + granted * cost
    if granted * cost > 0 then
      for n = 1, #crowds do charge_visitor(crowds[n], granted * cost) end
    end
  end

  if units > 0 and #counters > 0 then
    for n = 1, #counters do append(writes, fields[2 * n - 1], format('%d', answer[2 * n - 1] + units)) end
    call('HSET', home, unpack(writes))
  end
  if requests > 0 and history then record(KEYS[at + 1], history, labels, requests, units) end
  return answer
end

local at = 1
for i = 3, #ARGV - 2, 3 do
  local order, keeps_history = order_in(ARGV[i + 1]), history_days > 0 and ARGV[i] ~= ''
  local is_done, answer = pcall(spend, at, keeps_history, ARGV[i], order.terms, order.demands, ARGV[i + 2])
  reply[#reply + 1] = is_done and answer or tostring(type(answer) == 'table' and answer.err or answer)
  at = at + (keeps_history and 2 or 1) + #order.terms.visitors
end
return reply
