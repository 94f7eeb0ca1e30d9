#!lua
-- Adds to the refusals of one token or account.
--
-- KEYS[1]  the hash
-- ARGV     for how many days they are kept, how many of the latest are, those to add with a line each, and then days and
--          their counts by reason in turn

--#include redis/tally

local key, kept_days, most = KEYS[1], tonumber(ARGV[1]), tonumber(ARGV[2])

local lines = {}
for line in string.gmatch((redis.call('HGET', key, 'latest') or '') .. ARGV[3], '[^\n]+') do lines[#lines + 1] = line end
-- Each line starts with its time, and replicas send theirs in any order.
table.sort(lines)
redis.call('HSET', key, 'latest', table.concat(lines, '\n', math.max(1, #lines - most + 1)) .. '\n')

for i = 4, #ARGV, 2 do
  local stored = redis.call('HGET', key, ARGV[i])
  redis.call('HSET', key, ARGV[i], amounts_plus(stored, amounts_in(ARGV[i + 1])))
  for n, field in ipairs(stored and {} or redis.call('HGETALL', key)) do
    if n % 2 == 1 and (tonumber(field) or math.huge) <= ARGV[i] - kept_days then redis.call('HDEL', key, field) end
  end
end
redis.call('EXPIRE', key, kept_days * 86400)
