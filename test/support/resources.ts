import { randomInt } from 'node:crypto';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { ensureFree } from '../../src/sidecar/listen.ts';

const FIRST_PORT = 10_000 + 5000 * (Number(process.env.VITEST_POOL_ID ?? 0) % 4);
const taken = new Set();

/** Each worker has ports of its own, below those of outgoing connections, so that none is taken before its server starts. */
export async function loopback() {
  const address = { host: '127.0.0.1', port: FIRST_PORT + randomInt(5000) };
  const isFree =
    !taken.has(address.port) &&
    (await ensureFree(address, '').then(
      () => true,
      () => false,
    ));
  taken.add(address.port);
  return isFree ? address : loopback();
}

/** A new folder, which is removed when the test run ends. */
export function scratchFolder() {
  return mkdtempSync(join(inject('scratch'), 's-'));
}

export function scratchFile(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

export function projectFile(path) {
  return readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
}

/** The environment without whatever settings the developer's own shell may hold. */
export function cleanEnvironment(extra = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(TOLLGATE|APISEARCH|REDIS_SECURITY|OTEL|npm)_/.test(name),
  );
  // A test's processes must not be found by the developer's `tollgate reload`, nor leave anything behind when killed.
  const own = { XDG_DATA_HOME: inject('scratch'), RUNTIME_DIRECTORY: inject('scratch') };
  return { ...Object.fromEntries(inherited), ...own, ...extra };
}
