#!lua flags=allow-oom
-- Brings a plan's version to one account, if that is on the plan and has an older one.
--
-- KEYS[1]  the account's hash
-- ARGV     the plan's id, its version, its document, a new revision, and today's number. With the id alone it only asks
--
-- Returns 1 if the account is on the plan, or else 0.

local plan, version, document, revision, today = unpack(ARGV)

-- What a bill needs of a plan, as JSON.
local function terms_in(json)
  local has_any = string.find(json, '"included":', 1, true) or string.find(json, '"metadata":', 1, true)
  local is_read, keys = pcall(cjson.decode, has_any and json or '{}')
  -- Redis reads no lone surrogate, which other rules than these may hold.
  if not is_read then keys = cjson.decode((string.gsub(json, '\\ud[89a-f]', '\\u00'))) end
  return cjson.encode({ id = plan, included = keys.included, metadata = keys.metadata })
end

local function keep_former_terms()
  local copy, past = unpack(redis.call('HMGET', KEYS[1], 'plan_document', 'past'))
  local former, start = terms_in(copy), '{"until":' .. today .. ',"plan":'
  if former == terms_in(document) or string.find(past or '', start, 1, true) then return end
  redis.call('HSET', KEYS[1], 'past', (past or '') .. start .. former .. '}\n')
end

local on, has, joining = unpack(redis.call('HMGET', KEYS[1], 'plan', 'plan_version', 'joining'))

-- Whoever is about to give it this plan may have read the version before, and must start again.
if joining and string.match(joining, '%S+') == plan then redis.call('HDEL', KEYS[1], 'joining') end

if on ~= plan then return 0 end
-- A plan that is deleted and made again starts another series, on which a late visit for the old one has no claim.
local series, number = string.match(version or '', '(.*)%.(%d+)')
local its_series, its_number = string.match(has, '(.*)%.(%d+)')
if series == its_series and tonumber(its_number) < tonumber(number) then
  keep_former_terms()
  redis.call('HSET', KEYS[1], 'plan_version', version, 'plan_document', document, 'revision', revision)
end
return 1
