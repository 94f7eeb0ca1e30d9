#!lua flags=allow-oom
-- Replaces an account's list of grants. Checks and refunds go on meanwhile, so a count in the new list is only a floor.
--
-- KEYS[1]  the account's hash
-- ARGV     its revision and its notes as the caller saw them, the new notes, and the new list
--
-- Returns 1, or 0 if either has changed.

local revision, notes, stored = unpack(redis.call('HMGET', KEYS[1], 'revision', 'grant_notes', 'grants'))
if revision ~= ARGV[1] or (notes or '') ~= ARGV[2] then return 0 end

local GRANT = '(%w+)(,[^,]+,%d+,)(%d+)(,%d+)'
local spent = {}
for id, _, used in string.gmatch(stored or '', GRANT) do spent[id] = used end
local list = string.gsub(ARGV[4], GRANT, function(id, size, used, last)
  return id .. size .. string.format('%d', math.max(used, spent[id] or 0)) .. last
end)
redis.call('HSET', KEYS[1], 'grant_notes', ARGV[3], 'grants', list)
return 1
