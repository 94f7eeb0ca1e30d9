// `tollgate up` on a config file, as it runs in production.

import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect } from 'vitest';
import { stringify } from 'yaml';
import { Child } from '../../src/cli/up/child.ts';
import { TOLLGATE } from '../../src/cli/up/processes.ts';
import { pinnedEnvoy } from '../../src/cli/up/programs.ts';
import { send } from './client.ts';
import { cleanEnvironment, scratchFolder } from './resources.ts';
import { runTollgate } from './tollgate.ts';
import { privateMachine } from './up.ts';
import { BOTH_ENVOYS, CHECK_OVER, ENVOYS } from './versions.ts';

/** Each Envoy with each form of Check, as options of `startSite`. */
export const EVERY_WIRING = BOTH_ENVOYS.flatMap((envoy) => ['grpc', 'http'].map((checkOver) => ({ envoy, checkOver })));

/** `config` is the file's content, less `listen` and `check_over`. `files` lie beside it. */
export async function startSite(config, { envoy = ENVOYS[0], checkOver = CHECK_OVER, env = {}, files = {} } = {}) {
  const folder = scratchFolder();
  const path = join(folder, 'tollgate.yaml');
  const PATH = dirname(pinnedEnvoy(envoy)) + delimiter + process.env.PATH;
  const machine = await privateMachine({ PATH, TOLLGATE_CONFIG: path, ...env });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);

  const site = {
    ...machine,
    folder,
    path,
    url: `http://127.0.0.1:${machine.listen.port}`,
    child: undefined,
    write: (next) => writeFileSync(path, stringify({ listen: machine.listen.port, check_over: checkOver, ...next })),
    async start() {
      site.child = new Child('tollgate up', process.execPath, [TOLLGATE, 'up'], { env: cleanEnvironment(machine.env) });
      await site.child.until(async () => site.child.output.includes('Make your own token'));
      return site;
    },
    stop: () => site.child.stop(),
    run: (args, stdin) => runTollgate(args, machine.env, stdin),
    /** What a command prints, which must succeed. Its arguments have no spaces in them. */
    async cli(words, stdin) {
      const { code, stdout, stderr } = await site.run(words.split(' '), stdin);
      expect(code, stderr).toBe(0);
      return stdout.trim();
    },
    token: (flags = '') => site.cli(`tokens create ${flags}`.trim()),
    reload(next) {
      site.write(next);
      return site.run(['reload']);
    },
    status: async () => JSON.parse((await site.run(['status', '--json'])).stdout)[0],
    logs: () => (site.child.output.match(/^\{.*\}$/gm) ?? []).map((line) => JSON.parse(line)),
    /** The settings with which another process reaches the embedded store. */
    storeVariables: () =>
      JSON.parse(readFileSync(join(machine.env.XDG_DATA_HOME, 'tollgate/running.json'), 'utf8')).variables,
    /** `url` is a host and a path, or only a path. */
    ask(secret, url, options = {}) {
      const [, host, target] = /^([^/]*)(.*)$/s.exec(url);
      const headers = { ...(host && { host }), ...(secret && { 'x-api-key': secret }), ...options.headers };
      return send(machine.listen, target, { ...options, headers });
    },
  };
  site.write(config);
  return site.start();
}
