// A client for which real Redis has another time. Each script runs as it is, but for a local that shadows `redis`.

import { hash } from 'node:crypto';

const SHADOW = `
local real, ARGV = redis, { unpack(ARGV) }
local moved_time = table.remove(ARGV)
local redis = { sha1hex = real.sha1hex, acl_check_cmd = real.acl_check_cmd, call = function(name, ...)
  if name == 'TIME' then return { moved_time, '0' } end
  return real.call(name, ...)
end }
`;

const sources = new Map();

/** `clock.now` is in Unix seconds. */
export function withMovedClock(client, clock) {
  const own = {
    time: async () => [String(clock.now), '0'],
    eval(source, ...rest) {
      sources.set(hash('sha1', source), source);
      return client.eval(source.replace('\n', SHADOW), ...rest, clock.now);
    },
    evalsha: (digest, ...rest) =>
      sources.has(digest) ? own.eval(sources.get(digest), ...rest) : Promise.reject(new Error('NOSCRIPT')),
  };
  return new Proxy(client, {
    get: (target, name) => own[name] ?? (typeof target[name] === 'function' ? target[name].bind(target) : target[name]),
  });
}
