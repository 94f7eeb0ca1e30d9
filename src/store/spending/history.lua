-- Writes a token's history. It needs `now` and `history_days`.

--#include redis/tally

local call = redis.call
local today = math.floor(now / 86400)
local today_field = string.format('%d', today)

-- Apart from the writing, so that a key which cannot be read fails before anything is spent.
local function read_history(key)
  return call('HMGET', key, 'token', 'name', today_field)
end

-- `labels` is "<digest or nothing> <name>". `book` has the amounts by meter, if there are any.
local function record(key, stored, labels, requests, units, book)
  call('HSET', key, today_field, tally_plus(stored[3], requests, units))
  if book then
    add_amounts(key, today_field .. ':meters', book.amounts)
    add_amounts(key, today_field .. ':granted', book.granted)
  end

  if (stored[1] or '') .. ' ' .. (stored[2] or '') ~= labels then
    local token, name = string.match(labels, '(%x*) (.*)')
    call('HSET', key, 'token', token, 'name', name)
  end
  if stored[3] then return end
  local first, oldest_kept = tonumber(call('HGET', key, 'first')) or today, today - history_days + 1
  for day = first, oldest_kept - 1 do call('HDEL', key, day, day .. ':meters', day .. ':granted') end
  call('HSET', key, 'first', math.min(today, math.max(first, oldest_kept)))
  call('EXPIRE', key, (today + history_days) * 86400 - now)
end
