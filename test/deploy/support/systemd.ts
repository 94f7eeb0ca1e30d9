// Does what `systemctl` would with our units, which lie in a folder that stands for a server's root.

import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Child } from '../../../src/cli/up/child.ts';
import { cleanEnvironment } from '../../support/resources.ts';
import { paste } from '../../support/up.ts';

/** `local` moves the paths of a text under `root`. */
export function standInSystemd(root, local, env) {
  const running = new Map();

  function unitOf(name) {
    const text = local(readFileSync(join(root, 'etc/systemd/system', name), 'utf8'));
    const all = (key) => [...text.matchAll(new RegExp(`^${key}=(.*)`, 'gm'))].map(([, value]) => value);
    return { all, commands: (key) => all(key).map((line) => line.replace(/([$%])\1/g, '$1')) };
  }

  async function start(name) {
    const { all, commands } = unitOf(name);
    for (const folder of all('StateDirectory')) mkdirSync(join(root, 'var/lib', folder), { recursive: true });
    if (all('Type')[0] !== 'notify') return paste(commands('ExecStart').join('\n'), env);
    const child = new Child(name, 'sh', ['-c', `exec ${commands('ExecStart')}`], { env: cleanEnvironment(env) });
    running.set(name, child);
    await child.until(async () => child.output.includes('Tollgate is up'));
  }

  const stop = (name) => running.get(name).stop('SIGTERM');
  const verbs = {
    start,
    stop,
    enable: start,
    restart: (name) => stop(name).then(() => start(name)),
    reload: (name) => paste(unitOf(name).commands('ExecReload').join('\n'), env),
  };
  return {
    async systemctl(verb, ...words) {
      const names = words
        .filter((word) => word !== '--now')
        .map((word) => (word.includes('.') ? word : `${word}.service`));
      for (const name of names) await verbs[verb](name);
    },
    stopAll: () => Promise.all([...running.keys()].map(stop)),
  };
}
