#!lua flags=allow-oom
-- Brings a plan's version to one account, if that is on the plan and has an older one.
--
-- KEYS[1]  the account's hash
-- ARGV     the plan's id, its version, its document, and a new revision. Without the last three it only asks
--
-- Returns 1 if the account is on the plan, or else 0.

local plan, version, document, revision = unpack(ARGV)
local on, has, joining = unpack(redis.call('HMGET', KEYS[1], 'plan', 'plan_version', 'joining'))

-- Whoever is about to give it this plan may have read the version before, and must start again.
if joining and string.match(joining, '%S+') == plan then redis.call('HDEL', KEYS[1], 'joining') end

if on ~= plan then return 0 end
-- A plan that is deleted and made again starts another series, on which a late visit for the old one has no claim.
local series, number = string.match(version or '', '(.*)%.(%d+)')
local its_series, its_number = string.match(has, '(.*)%.(%d+)')
if series == its_series and tonumber(its_number) < tonumber(number) then
  redis.call('HSET', KEYS[1], 'plan_version', version, 'plan_document', document, 'revision', revision)
end
return 1
