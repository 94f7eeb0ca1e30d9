#!lua flags=allow-oom
-- Gives back what was spent for requests that were then never admitted.
--
-- KEYS[1]  the token's hash
-- ARGV     how many, then for each limit its unit and the end of the window that they were spent in

for i = 2, #ARGV, 2 do
  local used_field = 'used:' .. ARGV[i]
  local used, resets = unpack(redis.call('HMGET', KEYS[1], used_field, 'resets:' .. ARGV[i]))
  if used and resets == ARGV[i + 1] then
    redis.call('HSET', KEYS[1], used_field, math.max(0, tonumber(used) - tonumber(ARGV[1])))
  end
end
