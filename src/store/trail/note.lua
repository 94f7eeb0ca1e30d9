#!lua flags=allow-oom
-- Changes one hash of the audit trail. A full Redis still takes a revoke, and so must take its record.
--
-- KEYS[1]  the hash
-- ARGV     for how many seconds it is kept at least, or 0, and then fields and values in turn. An empty value removes its field

local removed = {}
for i = 2, #ARGV, 2 do
  if ARGV[i + 1] == '' then removed[#removed + 1] = ARGV[i] else redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 1]) end
end
if ARGV[1] ~= '0' and redis.call('EXPIRE', KEYS[1], ARGV[1], 'NX') == 0 then redis.call('EXPIRE', KEYS[1], ARGV[1], 'GT') end
-- In one command, since a key that has vanished cannot be written while its slot migrates.
if #removed > 0 then redis.call('HDEL', KEYS[1], unpack(removed)) end
