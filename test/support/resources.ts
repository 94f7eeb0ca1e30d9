import { randomInt } from 'node:crypto';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { ensureFree } from '../../src/http/listen.ts';

const taken = new Set();

/** Below the range that the system hands to outgoing connections, so that none takes it before its server does. */
export async function loopback() {
  const address = { host: '127.0.0.1', port: randomInt(10_000, 32_000) };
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
  return { ...Object.fromEntries(inherited), ...extra };
}
