#!lua
-- One receiver's events, each scored by the millisecond at which it is next due.
--
-- KEYS[1]  the outbox
-- ARGV     one of:
--            add SECONDS EVENT...     adds those that are not there. The outbox is dropped after so long without a new one
--            claim MILLISECONDS N     returns up to N that are due, and keeps them from other senders for so long
--            postpone MILLISECONDS EVENT
--            remove "" EVENT

local key, step, amount = KEYS[1], ARGV[1], tonumber(ARGV[2])
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

if step == 'add' then
  for i = 3, #ARGV do redis.call('ZADD', key, 'NX', now, ARGV[i]) end
  redis.call('EXPIRE', key, amount)
elseif step == 'claim' then
  local due = redis.call('ZRANGE', key, '-inf', now, 'BYSCORE', 'LIMIT', 0, ARGV[3])
  for _, event in ipairs(due) do redis.call('ZADD', key, now + amount, event) end
  return due
elseif step == 'postpone' then
  redis.call('ZADD', key, 'XX', now + amount, ARGV[3])
elseif step == 'remove' then
  redis.call('ZREM', key, ARGV[3])
end
return {}
