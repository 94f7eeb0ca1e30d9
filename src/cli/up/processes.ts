// Starts the three programs of a stack. `tollgate up`, the tests and the benchmark all use these.

import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Address, dialable, type TcpAddress } from '../../input/address.ts';
import { Child, type ChildOptions } from './child.ts';
import { accepts } from './machine.ts';

export const TOLLGATE = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));

/** A large store takes its time to be read. */
const LOADING_MS = 30 * 60_000;

/** `config` is lines of redis.conf. It goes through standard input, which keeps a password out of `ps`. */
export function spawnRedis(binary: string, port: number, config: readonly string[], detached = false): Child {
  const stdin = ['bind 127.0.0.1', `port ${port}`, 'save ""', 'maxmemory-policy noeviction', ...config, ''].join('\n');
  return new Child('Redis', binary, ['-'], { stdin, detached });
}

export const untilLoaded = (redis: Child) =>
  redis.until(async () => /ready to accept connections/i.test(redis.output), LOADING_MS);

export const startRedis = (...how: Parameters<typeof spawnRedis>) => untilLoaded(spawnRedis(...how));

/** The config goes through a file, since one for many APIs is longer than an argument may be. */
export function startEnvoy(binary: string, config: object, listen: TcpAddress, threads = 1): Promise<Child> {
  const folder = mkdtempSync(join(tmpdir(), 'tollgate-envoy-'));
  const path = join(folder, 'envoy.json');
  writeFileSync(path, JSON.stringify(config));
  const envoy = new Child('Envoy', binary, ['-c', path, '--disable-hot-restart', '--concurrency', String(threads)]);
  // A listener takes connections a moment before Envoy has looked at the health of its clusters.
  return envoy
    .until(async () => envoy.output.includes('starting workers') && accepts(listen))
    .finally(() => rmSync(folder, { recursive: true }));
}

export function spawnTollgate(
  args: readonly string[],
  options: ChildOptions,
  nodeFlags: readonly string[] = [],
): Child {
  return new Child('Tollgate', process.execPath, [...nodeFlags, TOLLGATE, ...args], options);
}

/** Whether `path` on Tollgate's metrics address answers 200. */
export async function answers(address: Address, path: '/readyz' | '/healthz'): Promise<boolean> {
  const where = 'path' in address ? { socketPath: address.path } : dialable(address);
  const [response] = (await once(
    get({ ...where, path, agent: false, signal: AbortSignal.timeout(5000) }),
    'response',
  )) as [IncomingMessage];
  return response.resume().statusCode === 200;
}
