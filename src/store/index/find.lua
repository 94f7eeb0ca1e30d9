#!lua flags=allow-oom
-- Searches one part of a list of the index.
--
-- KEYS[1]  the part
-- ARGV     how a value must start, and words that the value must hold after its tab, or the field before any tab.
--          What follows a field's tab is a digest, which matches only by six or more of its first digits
--
-- Returns the fields that match as one text, a line each, which costs the caller far less than a list.

local start, words = ARGV[1], ARGV[2]
local entries, found = redis.call('HGETALL', KEYS[1]), {}
local find, sub = string.find, string.sub

local function is_in(field)
  local at = find(field, words, 1, true)
  local tab = at and find(field, '\t', 1, true)
  return at and (not tab or at < tab or (at == tab + 1 and #words >= 6))
end

for i = 1, #entries, 2 do
  local field, value = entries[i], entries[i + 1]
  if start == '' or sub(value, 1, #start) == start then
    local is_in_value = words == '' or find(value, words, 1, true) and find(value, words, find(value, '\t', 1, true), true)
    if is_in_value or is_in(field) then found[#found + 1] = field end
  end
end
return table.concat(found, '\n')
