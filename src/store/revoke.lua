#!lua flags=allow-oom
-- Removes a token and its usage, if it belongs to the app.
--
-- KEYS[1]  the token's hash
-- ARGV[1]  the app
--
-- Returns 1 if it was removed, or else 0.

if redis.call('HGET', KEYS[1], 'app') ~= ARGV[1] then return 0 end
return redis.call('DEL', KEYS[1])
