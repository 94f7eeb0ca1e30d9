#!lua
-- Stores a token, and keeps its usage.
--
-- KEYS[1]  the token's hash
-- ARGV     format, app, revision, document,
--          the revision that it must still have ("" for any),
--          the seconds after which Redis drops it (0 for never),
--          then for each counter to carry in: unit, used, resets at
--
-- Returns "created", "updated" or "unchanged"; or, having changed nothing, "other_app", "other_format" or "conflict".

local key = KEYS[1]
local format, app, revision, document, expected, lifetime = unpack(ARGV, 1, 6)
local stored_format, stored_app, stored_revision = unpack(redis.call('HMGET', key, 'format', 'app', 'revision'))

if stored_format and stored_format ~= format then return 'other_format' end
if stored_app and stored_app ~= app then return 'other_app' end
if expected ~= '' and expected ~= stored_revision then return 'conflict' end

redis.call('HSET', key, 'format', format, 'app', app, 'revision', revision, 'document', document)
if lifetime ~= '0' then redis.call('EXPIRE', key, lifetime) end

-- The later window wins, and within one window the higher count, so carrying a counter in twice adds nothing.
for i = 7, #ARGV, 3 do
  local used_field, resets_field = 'used:' .. ARGV[i], 'resets:' .. ARGV[i]
  local used, resets = tonumber(ARGV[i + 1]), tonumber(ARGV[i + 2])
  local stored = redis.call('HMGET', key, used_field, resets_field)
  local stored_used, stored_resets = tonumber(stored[1]) or 0, tonumber(stored[2]) or -1
  if resets > stored_resets or (resets == stored_resets and used > stored_used) then
    redis.call('HSET', key, used_field, ARGV[i + 1], resets_field, ARGV[i + 2])
  end
end

if not stored_revision then return 'created' end
return stored_revision == revision and 'unchanged' or 'updated'
