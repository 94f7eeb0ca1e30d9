#!lua flags=no-writes
-- Reads ranges of one shard of the index.
--
-- KEYS[1]  the shard
-- ARGV     how many entries of each range to look at, or 0 to count them all; words that an entry must hold after the
--          start that its range shares; and then the two ends of each range, as ZRANGE takes them
--
-- Returns nil if the ACL forbids it. Otherwise 1 or 0 for whether the shard is built, and then for each range its count
-- or a text. Its first line is the last entry looked at if more may follow, and the others are the entries that match.
-- One text costs the caller far less than a list.

--#include index/allowed

local most, words = tonumber(ARGV[1]), ARGV[2]
local find = string.find

local function read(from, to)
  local entries = call('ZRANGE', key, from, to, 'BYLEX', 'LIMIT', '0', ARGV[1])
  local found = { entries[most] or '' }
  for _, entry in ipairs(entries) do
    if words == '' or find(entry, words, #to, true) then found[#found + 1] = entry end
  end
  return table.concat(found, '\n')
end

local results = { is_built }
for i = 3, #ARGV, 2 do
  results[#results + 1] = most == 0 and call('ZLEXCOUNT', key, ARGV[i], ARGV[i + 1]) or read(ARGV[i], ARGV[i + 1])
end
return results
