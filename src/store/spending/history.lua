-- Writes a token's history. It needs `now` and `history_days`.

--#include redis/tally

local call = redis.call
local today = math.floor(now / 86400)
local today_field, second = string.format('%d', today), string.format('%d', now)
local meters_field, granted_field = today_field .. ':meters', today_field .. ':granted'

-- Apart from the writing, so that a key which cannot be read fails before anything is spent.
local function read_history(key, has_book)
  if has_book then return call('HMGET', key, 'token', 'name', today_field, meters_field, granted_field) end
  return call('HMGET', key, 'token', 'name', today_field)
end

local function write_amounts(writes, field, stored, amounts)
  if not next(amounts) then return end
  local last = #writes
  writes[last + 1], writes[last + 2] = field, amounts_plus(stored, amounts)
  if not stored then writes[last + 3], writes[last + 4] = 'metered', '1' end
end

-- `labels` is "<digest or nothing> <name>", after "!" and 8 digits of its digest if an older secret was used.
-- `book` has the amounts by meter, if there are any.
local function record(key, stored, labels, requests, units, book)
  local writes = { today_field, tally_plus(stored[3], requests, units), 'at', second }
  if string.sub(labels, 1, 1) == '!' then
    writes[5], writes[6], labels = 'older', string.sub(labels, 2, 9) .. ' ' .. second, string.sub(labels, 10)
  end
  if book then
    write_amounts(writes, meters_field, stored[4], book.amounts)
    write_amounts(writes, granted_field, stored[5], book.granted)
  end
  call('HSET', key, unpack(writes))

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
