#!lua flags=allow-oom
-- The entries with the highest scores in one part of a list. A value is a score, and then perhaps its last second.
--
-- KEYS[1]  the part
-- ARGV     how many, and the time. Entries whose last second has passed are removed
--
-- Returns fields and scores in turn, in no order.

local count, now = tonumber(ARGV[1]), tonumber(ARGV[2])
local entries, best, lowest = redis.call('HGETALL', KEYS[1]), {}, 2

for i = 1, #entries, 2 do
  local score, last = tonumber(entries[i + 1]), nil
  if not score then score, last = string.match(entries[i + 1], '(%S+) (%S+)') end
  if last and tonumber(last) < now then
    redis.call('HDEL', KEYS[1], entries[i])
  elseif #best < 2 * count or tonumber(score) > best[lowest] then
    local at = #best < 2 * count and #best + 2 or lowest
    best[at - 1], best[at] = entries[i], tonumber(score)
    for n = 2, #best, 2 do
      if best[n] < best[lowest] then lowest = n end
    end
  end
end
return best
