-- Notes that a count has reached 80% or 100% of its limit, once in each window. It needs `now`.

-- A full Redis runs this too, and under an old ACL nothing takes the crossings away.
local LONGEST_LIST = 16384

-- To be called for a count at or past its limit's `first_mark`. Returns whether there is a new crossing.
local function note_crossings(home, limit, used, resets)
  local told, waiting, reset = unpack(redis.call('HMGET', home, 'told', 'crossings', 'reset'))
  told, waiting = told or '', waiting or ''
  local before = waiting
  for _, percent in ipairs(used >= limit.max and { 80, 100 } or { 80 }) do
    -- A reset leaves the allowances alone.
    local turn = limit.per == 'account' and reset or ''
    local mark = string.format('%s,%s,%s,%d,%d,%s,%d;', limit.per, limit.unit, limit.meter, limit.max, percent, turn, resets)
    if not string.find(told, mark, 1, true) and #waiting < LONGEST_LIST then
      told, waiting = told .. mark, waiting .. string.format('%s%d,%d ', mark, used, now)
    end
  end
  if waiting == before then return false end

  local open = string.gsub(told, '[^;]*,(%d+);', function(ends) return ends ~= '0' and tonumber(ends) < now - DAY and '' end)
  redis.call('HSET', home, 'told', string.sub(open, -LONGEST_LIST), 'crossings', waiting)
  return true
end
