import { execFile } from 'node:child_process';
import { answers, spawnTollgate, TOLLGATE } from '../../src/cli/up/processes.ts';
import { formatAddress } from '../../src/input/address.ts';
import { send } from './client.ts';
import { cleanEnvironment, loopback } from './resources.ts';

/** Runs one command of the built program to its end. */
export function runTollgate(args, env = {}, stdin = '') {
  return new Promise((resolve) => {
    const options = { env: cleanEnvironment(env), maxBuffer: 1 << 28 };
    const child = execFile(process.execPath, [TOLLGATE, ...args], options, (_, stdout, stderr) =>
      resolve({ code: child.exitCode, stdout, stderr }),
    );
    child.stdin.on('error', () => {}).end(stdin);
  });
}

export async function freeListeners() {
  const addresses = {
    authz: await loopback(),
    http_authz: await loopback(),
    rewrite: await loopback(),
    admin: await loopback(),
    metrics: await loopback(),
  };
  const env = Object.entries(addresses).map(([name, address]) => [
    `TOLLGATE_${name.toUpperCase()}_ADDR`,
    formatAddress(address),
  ]);
  return { ...addresses, env: Object.fromEntries(env) };
}

/** A `tollgate serve` process. `start` brings it back on the same addresses. */
export async function startReplica(env, args = [], waitFor = '/readyz') {
  const listeners = await freeListeners();
  const replica = {
    ...listeners,
    child: undefined,
    async start() {
      replica.child = spawnTollgate(['serve', ...args], { env: cleanEnvironment({ ...listeners.env, ...env }) });
      await replica.child.until(() => answers(listeners.metrics, waitFor));
      return replica;
    },
    stop: () => replica.child.stop(),
    isReady: () => answers(listeners.metrics, '/readyz'),
    logs: () =>
      replica.child.output
        .split('\n')
        .filter((line) => /^\{.*\}$/.test(line))
        .map((line) => JSON.parse(line)),
    /** The sum of the series whose line starts with `name` and holds each of `parts`. */
    async metric(name, ...parts) {
      const lines = (await send(listeners.metrics, '/metrics')).text.split('\n');
      const wanted = lines.filter(
        (line) => line.split(/[{ ]/)[0] === name && parts.every((part) => line.includes(part)),
      );
      return wanted.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    },
  };
  return replica.start();
}
