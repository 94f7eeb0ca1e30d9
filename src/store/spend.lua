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
--          its billing day and limits, as in "17 token:s=10 account:m=1000 visitor:i=60"
--          what its requests want, in order, as "<how many>x<cost>@<visitor>" with spaces between
--          its history's labels, as "<digest or nothing> <name>"
--
-- Returns the time in milliseconds. Unless the deadline has passed, one answer for each token follows:
--   {}                              there is no such token here
--   {revision, format, document}    it has changed, and nothing was spent. The last two are only for a hash of its own
--   {used, resets at, ...,          for each limit, the count before this call and the end of its window
--    granted, used, ...}            for each demand, how many passed, and its visitor's counts before that

local time = redis.call('TIME')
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
local history_days = tonumber(ARGV[2])
local today = math.floor(now / DAY)
local today_field = string.format('%d', today)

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
    local turn = start + (math.min(billing_day, days) - 1) * DAY
    if turn > now then return turn end
    start = start + days * DAY
  end
end

-- Most tokens of a batch have the same limits, so each list is read once.
local known_terms = {}
local function terms_for(text)
  if known_terms[text] then return known_terms[text] end
  local terms = { counters = {}, visitors = {} }
  local billing_day = tonumber(string.match(text, '%d+'))
  for per, unit, max in string.gmatch(text, '(%a+):(%a+)=(%d+)') do
    table.insert(per == 'visitor' and terms.visitors or terms.counters, {
      is_own = per == 'token',
      max = tonumber(max),
      used_field = 'used:' .. unit,
      resets_field = 'resets:' .. unit,
      window_end = window_end(unit, billing_day),
    })
  end
  known_terms[text] = terms
  return terms
end

-- A window that ends later than expected is kept, so that a clock set back cannot refill a quota.
local function has_ended(resets)
  return not resets or (resets ~= 0 and resets <= now)
end

local function record(key, labels, requests, units)
  local stored = redis.call('HMGET', key, 'token', 'name', today_field)
  if stored[3] then
    local earlier_requests, earlier_units = string.match(stored[3], '(%d+) ?(%d*)')
    requests, units = requests + earlier_requests, units + (tonumber(earlier_units) or earlier_requests)
  end
  redis.call('HSET', key, today_field, requests == units and requests or string.format('%d %d', requests, units))

  if (stored[1] or '') .. ' ' .. (stored[2] or '') ~= labels then
    local token, name = string.match(labels, '(%x*) (.*)')
    redis.call('HSET', key, 'token', token, 'name', name)
  end
  if stored[3] then return end
  local first, oldest_kept = tonumber(redis.call('HGET', key, 'first')) or today, today - history_days + 1
  for day = first, oldest_kept - 1 do redis.call('HDEL', key, day) end
  redis.call('HSET', key, 'first', math.max(first, oldest_kept))
  redis.call('EXPIRE', key, (today + history_days) * DAY - now)
end

-- One visitor limit's hash, which is emptied when its window has ended.
local function open_visitors(key, limit)
  local stored = redis.call('HMGET', key, 'resets', 'count')
  local resets = tonumber(stored[1])
  if not has_ended(resets) then return { key = key, resets = resets, count = tonumber(stored[2]) } end
  if resets then redis.call('DEL', key) end
  return { key = key, resets = limit.window_end, count = 0 }
end

local function find_visitor(visitors, visitor)
  local stored = redis.call('HMGET', visitors.key, visitor, SHARED)
  local shares = not stored[1] and visitors.count >= MOST_VISITORS
  visitors.field, visitors.is_new = shares and SHARED or visitor, not shares and not stored[1]
  visitors.used = tonumber(stored[shares and 2 or 1]) or 0
  return visitors.used
end

local function charge_visitor(visitors, units)
  if visitors.is_new then visitors.count = visitors.count + 1 end
  redis.call('HSET', visitors.key, visitors.field, visitors.used + units, 'resets', visitors.resets, 'count', visitors.count)
  if visitors.is_new and visitors.count == 1 then redis.call('EXPIRE', visitors.key, visitors.resets - now) end
end

-- `at` is where this token's keys start.
local function settle(at, keeps_history, revision, terms, demands, labels)
  local home, counters = KEYS[at], terms.counters
  local entry = string.match(revision, '^([^.]+)%.')
  local own = entry and entry .. ':' or ''
  local fields = {}
  for n, limit in ipairs(counters) do
    local start = limit.is_own and own or ''
    fields[2 * n - 1], fields[2 * n] = start .. limit.used_field, start .. limit.resets_field
  end
  fields[#fields + 1] = own .. 'revision'
  if entry then fields[#fields + 1] = 'revision' end

  local stored = redis.call('HMGET', home, unpack(fields))
  local current = stored[2 * #counters + 1]
  if not current then return {} end
  if entry and entry .. '.' .. current .. '.' .. (stored[#fields] or '') ~= revision then return { current } end
  if not entry and current ~= revision then return redis.call('HMGET', home, 'revision', 'format', 'document') end

  local answer, writes, room = {}, {}, math.huge
  for n, limit in ipairs(counters) do
    local used, resets = tonumber(stored[2 * n - 1]) or 0, tonumber(stored[2 * n])
    if has_ended(resets) then
      used, resets = 0, limit.window_end
      writes[#writes + 1] = fields[2 * n]
      writes[#writes + 1] = resets
    end
    answer[2 * n - 1], answer[2 * n] = used, resets
    room = math.min(room, limit.max - used)
  end
  local crowds = {}
  for n, limit in ipairs(terms.visitors) do
    crowds[n] = open_visitors(KEYS[at + (keeps_history and 1 or 0) + n], limit)
    answer[#answer + 1] = 0
    answer[#answer + 1] = crowds[n].resets
  end

  local requests, units = 0, 0
  for wanted, cost, visitor in string.gmatch(demands, '(%d+)x(%d+)@(%S*)') do
    local granted_at, left = #answer + 1, room - units
    answer[granted_at] = 0
    for n, visitors in ipairs(crowds) do
      answer[granted_at + n] = find_visitor(visitors, visitor)
      left = math.min(left, terms.visitors[n].max - visitors.used)
    end
    local granted = cost == '0' and tonumber(wanted) or math.max(0, math.min(wanted, math.floor(left / cost)))
    answer[granted_at], requests, units = granted, requests + granted, units + granted * cost
    if granted * cost > 0 then
      for _, visitors in ipairs(crowds) do charge_visitor(visitors, granted * cost) end
    end
  end

  if units > 0 and #counters > 0 then
    for n = 1, #counters do
      writes[#writes + 1] = fields[2 * n - 1]
      writes[#writes + 1] = answer[2 * n - 1] + units
    end
    redis.call('HSET', home, unpack(writes))
  end
  if requests > 0 and keeps_history then record(KEYS[at + 1], labels, requests, units) end
  return answer
end

local at = 1
for i = 3, #ARGV - 3, 4 do
  local terms, keeps_history = terms_for(ARGV[i + 1]), history_days > 0 and ARGV[i] ~= ''
  reply[#reply + 1] = settle(at, keeps_history, ARGV[i], terms, ARGV[i + 2], ARGV[i + 3])
  at = at + (keeps_history and 2 or 1) + #terms.visitors
end
return reply
