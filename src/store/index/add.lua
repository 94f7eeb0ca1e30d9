#!lua
-- Adds to counts in one hash.
--
-- KEYS[1]  the hash
-- ARGV     for how many more seconds it is kept, and then fields and amounts in turn

for i = 2, #ARGV, 2 do
  redis.call('HSET', KEYS[1], ARGV[i], (tonumber(redis.call('HGET', KEYS[1], ARGV[i])) or 0) + ARGV[i + 1])
end
redis.call('EXPIRE', KEYS[1], ARGV[1])
