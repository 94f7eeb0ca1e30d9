-- One visitor limit's hash of counts. It needs `now`, and `windows.lua`.

local MOST_VISITORS = 50000
local SHARED = '*'
-- Redis frees a hash that expires all at once, and many windows end in the same second.
local EXPIRY_SPREAD = 300

local function start_window(key, resets, count)
  redis.call('HSET', key, 'resets', resets, 'count', count)
  redis.call('EXPIRE', key, resets - now + tonumber(string.sub(redis.sha1hex(key), 1, 6), 16) % EXPIRY_SPREAD)
end

-- It is written again at once: in a slot that migrates that fails, and must do so before anything is spent.
local function open_visitors(key, limit)
  local stored = redis.call('HMGET', key, 'resets', 'count')
  local resets, count = tonumber(stored[1]), tonumber(stored[2]) or 0
  if not resets then return { key = key, resets = limit.window_end, count = 0, is_missing = true } end
  if resets <= now then
    -- UNLINK frees it in the background. The least ACL of version 0.2 lacks it.
    redis.call(redis.acl_check_cmd('UNLINK', key) and 'UNLINK' or 'DEL', key)
    resets, count = limit.window_end, 0
    start_window(key, resets, count)
  elseif not has_begun(limit, resets) then
    resets = limit.window_end
    start_window(key, resets, count)
  end
  return { key = key, resets = resets, count = count }
end

local function find_visitor(visitors, visitor)
  local stored = redis.call('HMGET', visitors.key, visitor, SHARED)
  local shares = not stored[1] and visitors.count >= MOST_VISITORS
  visitors.field, visitors.is_new = shares and SHARED or visitor, not shares and not stored[1]
  visitors.used = tonumber(stored[shares and 2 or 1]) or 0
  return visitors.used
end

local function charge_visitor(visitors, units)
  if visitors.is_missing then start_window(visitors.key, visitors.resets, 0) end
  visitors.is_missing = false
  if visitors.is_new then visitors.count = visitors.count + 1 end
  redis.call('HSET', visitors.key, visitors.field, visitors.used + units, 'count', visitors.count)
end
