-- When a limit's window ends. It needs `now`. `core/token/window.ts` is its twin, for what is only shown.

local DAY = 86400
local SECONDS = { s = 1, i = 60, h = 3600, d = DAY, w = 7 * DAY }
-- 1970 began on a Thursday.
local SINCE_MONDAY = 3 * DAY
local SHORTEST_MONTH, LONGEST_MONTH = 28 * DAY, 31 * DAY
-- The clocks of a primary and its successor differ a little. So much is not taken for a jump.
local MOST_SKEW = 60

local function leap_days_before(year)
  local past = year - 1
  return math.floor(past / 4) - math.floor(past / 100) + math.floor(past / 400)
end

local function start_of_year(year)
  return ((year - 1970) * 365 + leap_days_before(year) - leap_days_before(1970)) * DAY
end

-- When the UTC calendar window around `time` ends. A lifetime has no end, which is written as 0.
local function window_end(unit, billing_day, time)
  if unit == 'life' then return 0 end
  if SECONDS[unit] then return time - (time + SINCE_MONDAY) % SECONDS[unit] + SECONDS[unit] end

  local year = 1970 + math.floor(time / (366 * DAY))
  while start_of_year(year + 1) <= time do year = year + 1 end
  if unit == 'y' then return start_of_year(year + 1) end

  local february = 28 + leap_days_before(year + 1) - leap_days_before(year)
  local start = start_of_year(year)
  for _, days in ipairs({ 31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31 }) do
    local turn = start + (math.min(billing_day, days) - 1) * DAY
    if turn > time then return turn end
    start = start + days * DAY
  end
end

-- The end of the window after one that ended at `ended`. A new billing day makes no short month.
local function next_end(limit, ended)
  if limit.unit ~= 'm' or not ended or limit.window_end - ended >= SHORTEST_MONTH then return limit.window_end end
  return window_end('m', limit.billing_day, ended + SHORTEST_MONTH - 1)
end

-- The end of the window that opens now, and whether to make up a window that ends now. One of an account whose billing day
-- is changing may be too long to stand without that.
local function opening_end(home, limit, ended)
  for period_end in string.gmatch(limit.unit == 'm' and redis.call('HGET', home, 'period_ends') or '', '%d+') do
    if tonumber(period_end) > now then return tonumber(period_end), not ended or ended < now - DAY end
  end
  return next_end(limit, ended), false
end

local function skew_of(limit)
  return limit.unit == 's' and 1 or MOST_SKEW
end

-- Whether a window that ends at `resets` can have begun by now. `began` is the end of the one before it, if that is known.
local function has_begun(limit, resets, began)
  local latest = now + skew_of(limit)
  if began and began > latest then return false end
  if limit.unit == 'm' and began and resets < began + SHORTEST_MONTH + LONGEST_MONTH then return true end
  return resets <= latest + (SECONDS[limit.unit] or limit.unit == 'm' and LONGEST_MONTH or 366 * DAY)
end

-- For a window that ends later than the calendar's. If the clock was ahead when it opened, its count moves into the
-- present window, on top of what that had before the jump. `prior` is "<used> <resets at>" of the window before it.
-- Returns the count and the end, or nothing if the window stands.
local function after_jump(limit, used, resets, prior)
  local prior_used, prior_end = string.match(prior or '', '(%d+) (%d+)')
  prior_end = tonumber(prior_end)
  if has_begun(limit, resets, prior_end) then return nil end
  if not prior_end or prior_end <= now then return used, limit.window_end end
  return used + prior_used, has_begun(limit, prior_end) and prior_end or limit.window_end
end
