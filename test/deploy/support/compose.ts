// Runs docker-compose.yml without Docker: each service is a process, with a loopback address of its own.
import { randomInt } from 'node:crypto';
import { parse } from 'yaml';
import { Child } from '../../../src/cli/up/child.ts';
import { accepts } from '../../../src/cli/up/machine.ts';
import { spawnTollgate } from '../../../src/cli/up/processes.ts';
import { findRedis, pinnedEnvoy } from '../../../src/cli/up/programs.ts';
import { cleanEnvironment, projectFile, scratchFile, scratchFolder } from '../../support/resources.ts';
import { runTollgate } from '../../support/tollgate.ts';
import { image } from './dockerfile.ts';
import { run, succeed, tool } from './tools.ts';

/** The services as Compose reads them, with `variables` set and any .env file of the developer's left out. */
export async function composeServices(variables = {}) {
  const args = ['--env-file', scratchFile('empty.env', ''), '--profile', 'monitoring', 'config'];
  return parse(await succeed(tool('docker-compose'), args, { env: variables })).services;
}

/** The project's file that a service sees at `path`. */
export function mounted({ volumes }, path) {
  const [source] = volumes.map((volume) => volume.split(':')).find(([, target]) => target === path);
  return projectFile(source.slice(source.lastIndexOf('deploy/')));
}

export async function composeUp(variables) {
  const services = await composeServices(variables);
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

  function environmentOf(name) {
    const { PATH: _, ...env } = { ...image().env, ...services[name].environment };
    for (const key of Object.keys(env).filter((key) => /_(ADDR|HOST)$/.test(key))) {
      env[key] = env[key].replace(/^[^:]+/, (host) => resolve(name, host));
    }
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
      const text = mounted(services.envoy, command[1]).replace(/(?<=\{ address: )[\w.]+/g, (host) =>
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
    restart: (name) =>
      children
        .get(name)
        .stop('SIGKILL')
        .then(() => start(name)),
  };
}
