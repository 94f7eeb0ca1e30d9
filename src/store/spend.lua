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

-- For speed: a global is looked up at each use, and Redis spells a number that is not formatted as if it had a fraction.
local call, find, format, tonumber, unpack, min = redis.call, string.find, string.format, tonumber, unpack, math.min
local KEYS, ARGV = KEYS, ARGV

local time = call('TIME')
local now = tonumber(time[1])
local reply = { now * 1000 + math.floor(time[2] / 1000) }

-- The caller has given up and refused these requests, so they must cost nothing.
if reply[1] > tonumber(ARGV[1]) then return reply end

local DAY = 86400
local SECONDS = { s = 1, i = 60, h = 3600, d = DAY, w = 7 * DAY }
-- 1970 began on a Thursday.
local SINCE_MONDAY = 3 * DAY
local MOST_VISITORS = 50000
local SHARED = '*'
local NONE = {}
local history_days = tonumber(ARGV[2])
local today = math.floor(now / DAY)
local today_field = format('%d', today)

local function leap_days_before(year)
  local past = year - 1
  return math.floor(past / 4) - math.floor(past / 100) + math.floor(past / 400)
end

local function start_of_year(year)
  return ((year - 1970) * 365 + leap_days_before(year) - leap_days_before(1970)) * DAY
end

-- When the current UTC calendar window ends. A lifetime has no end, which is written as 0.
local function window_end(unit, billing_day)
  if unit == 'life' then return 0 end
  if SECONDS[unit] then return now - (now + SINCE_MONDAY) % SECONDS[unit] + SECONDS[unit] end

  local year = 1970 + math.floor(now / (366 * DAY))
  while start_of_year(year + 1) <= now do year = year + 1 end
  if unit == 'y' then return start_of_year(year + 1) end

  local february = 28 + leap_days_before(year + 1) - leap_days_before(year)
  local start = start_of_year(year)
  for _, days in ipairs({ 31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31 }) do
    local turn = start + (min(billing_day, days) - 1) * DAY
    if turn > now then return turn end
    start = start + days * DAY
  end
end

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
    local limit = { is_own = per == 'token', unit = unit, max = tonumber(max), window_end = window_end(unit, billing_day) }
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

-- A window that ends later than expected is kept, so that a clock set back cannot refill a quota.
local function has_ended(resets)
  return not resets or (resets ~= 0 and resets <= now)
end

local function record(key, labels, requests, units)
  local stored = call('HMGET', key, 'token', 'name', today_field)
  if stored[3] then
    local earlier_requests, earlier_units = tonumber(stored[3]), nil
    if not earlier_requests then earlier_requests, earlier_units = string.match(stored[3], '(%d+) (%d+)') end
    requests, units = requests + earlier_requests, units + (earlier_units or earlier_requests)
  end
  call('HSET', key, today_field, format(requests == units and '%d' or '%d %d', requests, units))

  if (stored[1] or '') .. ' ' .. (stored[2] or '') ~= labels then
    local token, name = string.match(labels, '(%x*) (.*)')
    call('HSET', key, 'token', token, 'name', name)
  end
  if stored[3] then return end
  local first, oldest_kept = tonumber(call('HGET', key, 'first')) or today, today - history_days + 1
  for day = first, oldest_kept - 1 do call('HDEL', key, day) end
  call('HSET', key, 'first', math.max(first, oldest_kept))
  call('EXPIRE', key, (today + history_days) * DAY - now)
end

-- One visitor limit's hash, which is emptied when its window has ended.
local function open_visitors(key, limit)
  local stored = call('HMGET', key, 'resets', 'count')
  local resets = tonumber(stored[1])
  if not has_ended(resets) then return { key = key, resets = resets, count = tonumber(stored[2]) } end
  if resets then call('DEL', key) end
  return { key = key, resets = limit.window_end, count = 0 }
end

local function find_visitor(visitors, visitor)
  local stored = call('HMGET', visitors.key, visitor, SHARED)
  local shares = not stored[1] and visitors.count >= MOST_VISITORS
  visitors.field, visitors.is_new = shares and SHARED or visitor, not shares and not stored[1]
  visitors.used = tonumber(stored[shares and 2 or 1]) or 0
  return visitors.used
end

local function charge_visitor(visitors, units)
  if visitors.is_new then visitors.count = visitors.count + 1 end
  call('HSET', visitors.key, visitors.field, visitors.used + units, 'resets', visitors.resets, 'count', visitors.count)
  if visitors.is_new and visitors.count == 1 then call('EXPIRE', visitors.key, visitors.resets - now) end
end

local function append(list, first, second)
  list[#list + 1] = first
  list[#list + 1] = second
end

-- `at` is where this token's keys start.
local function settle(at, keeps_history, revision, terms, demands, labels)
  local home, counters, visitor_limits = KEYS[at], terms.counters, terms.visitors
  local dot = find(revision, '.', 1, true)
  local entry = dot and string.sub(revision, 1, dot - 1)
  local fields = entry and fields_for(counters, entry .. ':') or terms.fields

  local stored = call('HMGET', home, unpack(fields))
  local current = stored[2 * #counters + 1]
  if not current then return {} end
  if entry and entry .. '.' .. current .. '.' .. (stored[#fields] or '') ~= revision then return { current } end
  if not entry and current ~= revision then return call('HMGET', home, 'revision', 'format', 'document') end

  -- The nils make room for the usual two limits, since growing a table is slow.
  local answer, writes, room = { nil, nil, nil, nil, nil }, { nil, nil, nil, nil, nil, nil }, math.huge
  for n = 1, #counters do
    local used, resets = tonumber(stored[2 * n - 1]) or 0, tonumber(stored[2 * n])
    if has_ended(resets) then
      used, resets = 0, counters[n].window_end
      append(writes, fields[2 * n], format('%d', resets))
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
  if requests > 0 and keeps_history then record(KEYS[at + 1], labels, requests, units) end
  return answer
end

local at = 1
for i = 3, #ARGV - 2, 3 do
  local order, keeps_history = order_in(ARGV[i + 1]), history_days > 0 and ARGV[i] ~= ''
  reply[#reply + 1] = settle(at, keeps_history, ARGV[i], order.terms, order.demands, ARGV[i + 2])
  at = at + (keeps_history and 2 or 1) + #order.terms.visitors
end
return reply
