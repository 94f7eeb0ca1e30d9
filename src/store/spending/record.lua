#!lua flags=allow-oom
-- Writes the history of requests that `spend.lua` has granted without it, as it must while their slot migrates.
--
-- KEYS[1]  the history
-- ARGV     the second in which they were granted, for how many days history is kept, its labels, the requests, the units,
--          the amounts by meter, and those that grants paid for

local now, history_days = tonumber(ARGV[1]), tonumber(ARGV[2])

--#include spending/history

local book = { amounts = amounts_in(ARGV[6]), granted = amounts_in(ARGV[7]) }
record(KEYS[1], read_history(KEYS[1], true), ARGV[3], tonumber(ARGV[4]), tonumber(ARGV[5]), book)
