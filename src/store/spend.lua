#!lua flags=allow-oom
-- Confirms that tokens are as the caller knows them, and spends their limits, in one atomic step.
--
-- The first line makes a replica refuse this script, so that no stale copy can vouch for a revoked token. It also lets
-- a full Redis run it: a token's counters never grow.
--
-- KEYS[i]       a token's hash
-- ARGV[1]       the deadline, in milliseconds on this server's clock
-- ARGV[3i - 1]  the revision that the caller knows, or ""
-- ARGV[3i]      how many requests want to pass; 0 only confirms
-- ARGV[3i + 1]  the token's limits, as in "s=10 life=1000"
--
-- Returns the time in milliseconds. Unless the deadline has passed, one answer for each key follows:
--   {}                                      there is no such token
--   {revision, format, document}            the token has changed, and nothing was spent
--   {granted, used, resets at, used, ...}   for each limit, the count before this call and the end of its window

local time = redis.call('TIME')
local now = tonumber(time[1])
local reply = { now * 1000 + math.floor(time[2] / 1000) }

-- The caller has given up and refused these requests, so they must cost nothing.
if reply[1] > tonumber(ARGV[1]) then return reply end

local DAY = 86400
local SECONDS = { s = 1, i = 60, h = 3600, d = DAY }

local function leap_days_before(year)
  local past = year - 1
  return math.floor(past / 4) - math.floor(past / 100) + math.floor(past / 400)
end

local function start_of_year(year)
  return ((year - 1970) * 365 + leap_days_before(year) - leap_days_before(1970)) * DAY
end

-- When the current UTC calendar window ends. A lifetime has no end, which is written as 0.
local function window_end(unit)
  if unit == 'life' then return 0 end
  if SECONDS[unit] then return now - now % SECONDS[unit] + SECONDS[unit] end

  local year = 1970 + math.floor(now / (366 * DAY))
  while start_of_year(year + 1) <= now do year = year + 1 end
  if unit == 'y' then return start_of_year(year + 1) end

  local february = 28 + leap_days_before(year + 1) - leap_days_before(year)
  local boundary = start_of_year(year)
  for _, days in ipairs({ 31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 }) do
    boundary = boundary + days * DAY
    if boundary > now then return boundary end
  end
end

-- Most tokens of a batch have the same limits, so each list is read once.
local plans = {}
local function plan_for(text)
  if plans[text] then return plans[text] end
  local plan = { fields = {} }
  for unit, max in string.gmatch(text, '(%a+)=(%d+)') do
    plan[#plan + 1] = { max = tonumber(max), window_end = window_end(unit) }
    plan.fields[#plan * 2 - 1] = 'used:' .. unit
    plan.fields[#plan * 2] = 'resets:' .. unit
  end
  plans[text] = plan
  return plan
end

local function settle(key, revision, wanted, plan)
  local stored = redis.call('HMGET', key, 'revision', unpack(plan.fields))
  if not stored[1] then return {} end
  if stored[1] ~= revision then return redis.call('HMGET', key, 'revision', 'format', 'document') end

  local answer, writes, granted = { 0 }, {}, wanted
  for n = 1, #plan do
    local used, resets = tonumber(stored[2 * n]) or 0, tonumber(stored[2 * n + 1])
    -- A window that ends later than expected is kept, so that a clock set back cannot refill a quota.
    if not resets or (resets ~= 0 and resets <= now) then
      used, resets = 0, plan[n].window_end
      writes[#writes + 1] = plan.fields[2 * n]
      writes[#writes + 1] = resets
    end
    answer[2 * n], answer[2 * n + 1] = used, resets
    granted = math.max(0, math.min(granted, plan[n].max - used))
  end

  if granted > 0 and #plan > 0 then
    for n = 1, #plan do
      writes[#writes + 1] = plan.fields[2 * n - 1]
      writes[#writes + 1] = answer[2 * n] + granted
    end
    redis.call('HSET', key, unpack(writes))
  end
  answer[1] = granted
  return answer
end

for i = 1, #KEYS do
  reply[i + 1] = settle(KEYS[i], ARGV[3 * i - 1], tonumber(ARGV[3 * i]), plan_for(ARGV[3 * i + 1]))
end
return reply
