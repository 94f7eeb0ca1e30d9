#!lua flags=allow-oom
-- Gives back what was spent for requests that were then never admitted.
--
-- KEYS     a hash for each limit, and then the history, if that is kept
-- ARGV[1]  how many requests
-- ARGV[2]  how many units
-- ARGV[3]  the day on which they were recorded
-- Then, for each limit: the field of its count, the field of its window's end, and the end that they were spent under

local requests, units, day = tonumber(ARGV[1]), tonumber(ARGV[2]), ARGV[3]
local limits = (#ARGV - 3) / 3

for n = 1, limits do
  local used_field, resets_field, spent_under = unpack(ARGV, 3 * n + 1, 3 * n + 3)
  local used, resets, shared = unpack(redis.call('HMGET', KEYS[n], used_field, resets_field, '*'))
  -- A visitor without a counter of its own was charged to the one that is shared.
  if not used then used_field, used = '*', shared end
  if used and resets == spent_under then redis.call('HSET', KEYS[n], used_field, math.max(0, used - units)) end
end

local history = KEYS[limits + 1]
local tally = history and redis.call('HGET', history, day)
if tally then
  local earlier_requests, earlier_units = string.match(tally, '(%d+) ?(%d*)')
  requests = math.max(0, earlier_requests - requests)
  units = math.max(0, (tonumber(earlier_units) or earlier_requests) - units)
  redis.call('HSET', history, day, requests == units and requests or string.format('%d %d', requests, units))
end
