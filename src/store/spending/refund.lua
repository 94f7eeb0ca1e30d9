#!lua flags=allow-oom
-- Gives back what was spent for requests that were then never admitted. It takes one key, so it runs in any reshard.
--
-- KEYS[1]  a hash of counters, or a history
-- ARGV[1]  how many requests
-- ARGV[2]  how many units
-- Then, for a history, the day on which they were recorded.
-- Or, for each limit: the field of its count, the field of its window's end, and the end that they were spent under

--#include redis/tally

local key, requests, units = KEYS[1], tonumber(ARGV[1]), tonumber(ARGV[2])

if #ARGV == 3 then
  local stored = redis.call('HGET', key, ARGV[3])
  if stored then redis.call('HSET', key, ARGV[3], tally_plus(stored, -requests, -units)) end
  return
end

for i = 3, #ARGV, 3 do
  local used_field, resets_field, spent_under = ARGV[i], ARGV[i + 1], ARGV[i + 2]
  local used, resets, shared = unpack(redis.call('HMGET', key, used_field, resets_field, '*'))
  -- A visitor without a counter of its own was charged to the one that is shared.
  if not used then used_field, used = '*', shared end
  if used and resets == spent_under then
    redis.call('HSET', key, used_field, string.format('%d', math.max(0, used - units)))
  end
end
