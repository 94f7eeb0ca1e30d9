-- The least ACL of version 0.2 has no sorted sets. Asking first keeps refusals out of Redis's ACL log.

local key, call, may = KEYS[1], redis.call, redis.acl_check_cmd
if not (may('ZADD', key, '0', '') and may('ZREM', key, '') and may('ZRANGE', key, '0', '0')
    and may('ZLEXCOUNT', key, '-', '+')) then
  return false
end

local is_built = call('ZLEXCOUNT', key, '[built', '[built')
