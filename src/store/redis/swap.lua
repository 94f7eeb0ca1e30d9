#!lua
-- Changes one hash, if it is still as the caller saw it.
--
-- KEYS[1]  the hash
-- ARGV     steps of three words, with every "expect" first:
--            expect FIELD VALUE      "" stands for a field that is absent
--            set FIELD VALUE
--            remove FIELD ""
--            clear "" ""             removes every field
--            expire SECONDS ""
--            carry FIELD COUNTER     adds "<used> <resets at>" to a "used:" field
--            list FIELD COUNTER      the same for a counter in a list, as "<name>=<used>,<resets at>"
--            amounts FIELD AMOUNTS   adds to a day's amounts by meter
--            tally "" DAYS           adds to a history, where each day is "<day> <requests> <units> "
--
-- Returns 1, or 0 if an expectation failed and nothing was changed.

--#include redis/tally

local key = KEYS[1]
-- While a slot migrates, Redis refuses to write a key that is gone, and undoes nothing. This field keeps it there.
local SPARE = '~'

-- A window that is open keeps its end, whichever the counter brings. Returns the count if the two are added up, and
-- whether the stored one gives way if not.
local function carried(stored_used, stored_resets, used, resets)
  local now, stored_end, its_end = tonumber(redis.call('TIME')[1]), tonumber(stored_resets), tonumber(resets)
  if stored_end == its_end or (stored_end and stored_end > now and its_end > now) then
    return string.format('%d', (stored_used or 0) + used)
  end
  return nil, its_end > (stored_end or -1)
end

local function carry(used_field, used, resets)
  local resets_field = string.gsub(used_field, 'used:', 'resets:')
  local stored = redis.call('HMGET', key, used_field, resets_field)
  local sum, replaces = carried(stored[1], stored[2], used, resets)
  if sum then redis.call('HSET', key, used_field, sum) end
  if replaces then redis.call('HSET', key, used_field, used, resets_field, resets) end
end

local function carry_listed(field, name, counter)
  local entries, stored = {}, ''
  for each, value in string.gmatch(redis.call('HGET', key, field) or '', '(%S+)=(%S+)') do
    if each == name then stored = value else entries[#entries + 1] = each .. '=' .. value end
  end
  local stored_used, stored_resets, prior = string.match(stored, '(%d+),(%d+)(.*)')
  local sum, replaces = carried(stored_used, stored_resets, string.match(counter, '(%d+),(%d+)'))
  entries[#entries + 1] = name .. '=' .. (sum and sum .. ',' .. stored_resets .. prior or replaces and counter or stored)
  redis.call('HSET', key, field, table.concat(entries, ' '))
end

local function clear()
  local entries = redis.call('HGETALL', key)
  for i = 1, #entries, 2 do
    if entries[i] ~= SPARE then redis.call('HDEL', key, entries[i]) end
  end
  if redis.acl_check_cmd('PERSIST', key) then redis.call('PERSIST', key) end
end

-- One HSET for many fields costs far less than one for each. Lua passes on only so many arguments.
local unwritten = {}

local function write()
  if #unwritten > 0 then redis.call('HSET', key, unpack(unwritten)) end
  unwritten = {}
end

local function set(field, value)
  local count = #unwritten
  unwritten[count + 1], unwritten[count + 2] = field, value
  if count > 1000 then write() end
end

local function tally(days)
  local stored, entries = {}, redis.call('HGETALL', key)
  for i = 1, #entries, 2 do stored[entries[i]] = entries[i + 1] end
  for day, requests, units in string.gmatch(days, '(%d+) (%d+) (%d+) ') do
    if stored[day] then set(day, tally_plus(stored[day], requests, units))
    else set(day, requests == units and requests or requests .. ' ' .. units) end
  end
end

local first = 1
while ARGV[first] == 'expect' do
  if (redis.call('HGET', key, ARGV[first + 1]) or '') ~= ARGV[first + 2] then return 0 end
  first = first + 3
end

if ARGV[first] == 'clear' and first + 2 == #ARGV then
  redis.call('DEL', key)
  return 1
end

local is_held = false
for i = first, #ARGV, 3 do
  local step, field, value = ARGV[i], ARGV[i + 1], ARGV[i + 2]
  if (step == 'remove' or step == 'clear') and not is_held then
    is_held = true
    set(SPARE, '')
  end
  if step ~= 'set' then write() end
  if step == 'set' then set(field, value)
  elseif step == 'remove' then redis.call('HDEL', key, field)
  elseif step == 'clear' then clear()
  elseif step == 'expire' then redis.call('EXPIRE', key, math.max(1, field))
  elseif step == 'carry' then carry(field, string.match(value, '(%d+) (%d+)'))
  elseif step == 'list' then carry_listed(field, string.match(value, '(%S+)=(%S+)'))
  elseif step == 'amounts' then add_amounts(key, field, amounts_in(value))
  elseif step == 'tally' then tally(value)
  end
end
write()
if is_held then redis.call('HDEL', key, SPARE) end
return 1
