// Runs docker-compose.yml without Docker: each service is a process, with a loopback address of its own.
import { randomInt } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { parse } from 'yaml';
import { Child } from '../../../src/cli/up/child.ts';
import { accepts } from '../../../src/cli/up/machine.ts';
import { spawnTollgate } from '../../../src/cli/up/processes.ts';
import { findRedis, pinnedEnvoy } from '../../../src/cli/up/programs.ts';
import { cleanEnvironment, projectFile, scratchFile, scratchFolder } from '../../support/resources.ts';
import { runTollgate } from '../../support/tollgate.ts';
import { image } from './dockerfile.ts';
import { run, succeed, tool } from './tools.ts';

const CONFIG_FOLDER = '/etc/tollgate';

/** The services as Compose reads them, with `variables` set. Only in a `copy` of the project is an .env file read. */
export async function composeServices(variables = {}, copy = undefined) {
  const args = [...(copy ? [] : ['--env-file', scratchFile('empty.env', '')]), '--profile', 'monitoring', 'config'];
  return parse(await succeed(tool('docker-compose'), args, { env: variables, cwd: copy })).services;
}

/** The project's file that a service sees at `path`. */
export function mounted({ volumes }, path, copy = undefined) {
  const [source] = volumes.map((volume) => volume.split(':')).find(([, target]) => target === path);
  const file = source.slice(source.lastIndexOf('deploy/'));
  return copy ? readFileSync(join(copy, file), 'utf8') : projectFile(file);
}

export async function composeUp(variables, copy = undefined) {
  const services = await composeServices(variables, copy);
  const subnet = `127.${randomInt(1, 255)}.${randomInt(1, 255)}`;
  const hosts = Object.fromEntries(Object.keys(services).map((name, index) => [name, `${subnet}.${index + 1}`]));
  const children = new Map();

  /** A name resolves only from a service that shares a network with it. */
  function resolve(from, host) {
    if (host === '0.0.0.0') return hosts[from];
    const networksOf = (name) => Object.keys(services[name]?.networks ?? { default: true });
    if (!hosts[host] || !networksOf(from).some((network) => networksOf(host).includes(network))) {
      throw new Error(`The service ${from} cannot reach ${host}.`);
    }
    return hosts[host];
  }

  function environmentOf(name, service = services[name]) {
    const { PATH: _, ...env } = { ...image().env, ...service.environment };
    for (const key of Object.keys(env).filter((key) => /_(ADDR|HOST)$/.test(key))) {
      env[key] = env[key].replace(/^[^:]+/, (host) => resolve(name, host));
    }
    const mount = service.volumes?.map((volume) => volume.split(':')).find(([, target]) => target === CONFIG_FOLDER);
    if (mount && env.TOLLGATE_CONFIG) env.TOLLGATE_CONFIG = env.TOLLGATE_CONFIG.replace(CONFIG_FOLDER, mount[0]);
    return env;
  }

  const redisData = scratchFolder();
  function spawn(name) {
    const { command, healthcheck } = services[name];
    if (name === 'redis') {
      const child = new Child(name, findRedis(), [...command.slice(1), '--bind', hosts.redis, '--dir', redisData]);
      return [child, async () => /ready to accept/i.test(child.output)];
    }
    if (name === 'envoy') {
      const text = mounted(services.envoy, command[1], copy).replace(/(?<=\{ address: )[\w.]+/g, (host) =>
        resolve(name, host),
      );
      const args = [...command.with(1, scratchFile('envoy.yaml', text)), '--concurrency', '1'];
      const child = new Child(name, pinnedEnvoy(services.envoy.image.split(':v')[1]), args);
      return [
        child,
        async () => child.output.includes('starting workers') && accepts({ host: hosts[name], port: 8080 }),
      ];
    }
    const env = environmentOf(name);
    const args = command.map((word) => word.replace('0.0.0.0', hosts[name]));
    const child = spawnTollgate(args, { env: cleanEnvironment(env) });
    const [program, ...check] = image().healthCheck;
    const isHealthy = async () => (await run(program, check, { env })).code === 0;
    return [child, healthcheck?.test[0] === 'NONE' ? async () => child.output !== '' : isHealthy];
  }

  async function start(name) {
    for (const needed of Object.keys(services[name].depends_on ?? {})) if (!children.has(needed)) await start(needed);
    const [child, isReady] = spawn(name);
    children.set(name, child);
    await child.until(isReady);
  }

  const restart = (name) =>
    children
      .get(name)
      .stop('SIGKILL')
      .then(() => start(name));

  const down = () => Promise.all([...children.values()].map((child) => child.stop()));
  await start('envoy').catch(async (error) => {
    await down();
    throw error;
  });
  return {
    services,
    resolve,
    down,
    address: { host: hosts.envoy, port: Number(services.envoy.ports[0].split(':').at(-1).replace('/tcp', '')) },
    /** As `docker compose exec NAME tollgate ARGS`. */
    exec: (name, args) => runTollgate(args, environmentOf(name)),
    /** As `docker compose run NAME ARGS`, which reads the files again. */
    run: async (name, args) => runTollgate(args, environmentOf(name, (await composeServices(variables, copy))[name])),
    /** As `docker compose up` once more: it replaces each service whose settings have changed. */
    async up() {
      const latest = await composeServices(variables, copy);
      const changed = [...children.keys()].filter((name) => !isDeepStrictEqual(latest[name], services[name]));
      Object.assign(services, latest);
      for (const name of changed) await restart(name);
    },
    logOf: (name) => children.get(name).output,
    restart,
  };
}
