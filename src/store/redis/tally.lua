-- A day of history is its requests, and then a space and its units if those differ. What cannot be read counts as none.

local function tally_plus(stored, requests, units)
  local earlier_requests, earlier_units = tonumber(stored), nil
  if stored and not earlier_requests then earlier_requests, earlier_units = string.match(stored, '(%d+) (%d+)') end
  requests = math.max(0, requests + (earlier_requests or 0))
  units = math.max(0, units + (earlier_units or earlier_requests or 0))
  return string.format(requests == units and '%d' or '%d %d', requests, units)
end
