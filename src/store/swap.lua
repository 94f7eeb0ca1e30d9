#!lua
-- Changes one hash, if it is still as the caller saw it.
--
-- KEYS[1]  the hash
-- ARGV     steps of three words, with every "expect" first:
--            expect FIELD VALUE      "" stands for a field that is absent
--            set FIELD VALUE
--            remove FIELD ""
--            clear "" ""             removes the whole hash
--            expire SECONDS ""
--            carry FIELD COUNTER     brings in "<used> <resets at>" for a "used:" field
--
-- Returns 1, or 0 if an expectation failed and nothing was changed.

local key = KEYS[1]

-- The later window wins, and within one window the higher count, so carrying a counter in twice adds nothing.
local function carry(used_field, used, resets)
  local resets_field = string.gsub(used_field, 'used:', 'resets:')
  local stored = redis.call('HMGET', key, used_field, resets_field)
  local later = tonumber(resets) - (tonumber(stored[2]) or -1)
  if later > 0 or (later == 0 and tonumber(used) > (tonumber(stored[1]) or 0)) then
    redis.call('HSET', key, used_field, used, resets_field, resets)
  end
end

for i = 1, #ARGV, 3 do
  local step, field, value = ARGV[i], ARGV[i + 1], ARGV[i + 2]
  if step == 'expect' then
    if (redis.call('HGET', key, field) or '') ~= value then return 0 end
  elseif step == 'set' then redis.call('HSET', key, field, value)
  elseif step == 'remove' then redis.call('HDEL', key, field)
  elseif step == 'clear' then redis.call('DEL', key)
  elseif step == 'expire' then redis.call('EXPIRE', key, field)
  elseif step == 'carry' then carry(field, string.match(value, '(%d+) (%d+)'))
  end
end
return 1
