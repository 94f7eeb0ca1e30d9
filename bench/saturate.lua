-- For wrk: walks through the tokens in turn, and counts every reply that has another status than expected.
-- Arguments: the request with %d for the token's number, how many tokens, the first one, the expected status.

local thread, template, tokens, number, expected
wrong = 0

function setup(only_thread)
  thread = only_thread
end

function init(args)
  template, tokens, number, expected = args[1], tonumber(args[2]), tonumber(args[3]), tonumber(args[4])
end

function request()
  number = (number + 1) % tokens
  return (template:gsub('%%d', number))
end

function response(status)
  if status ~= expected then wrong = wrong + 1 end
end

function done(summary, latency)
  local errors = summary.errors
  local failed = thread:get('wrong') + errors.connect + errors.read + errors.write + errors.timeout
  local report = '{"requests":%d,"seconds":%f,"failed":%d,"slowestMs":%f}'
  print(report:format(summary.requests, summary.duration / 1e6, failed, latency.max / 1000))
end
