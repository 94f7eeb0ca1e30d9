// Runs the commands of docs/docker.md in a shell, where `docker` asks this test to do the same with processes.
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../support/resources.ts';
import { blocksOf, paste } from '../support/up.ts';
import { composeUp } from './support/compose.ts';
import { ROOT } from './support/tools.ts';

const DONE = { code: 0, stdout: '' };

async function reader() {
  const copy = scratchFolder();
  for (const path of ['docker-compose.yml', 'deploy']) cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  let compose = null;
  onTestFinished(() => compose?.down());

  async function docker([, verb, ...words]) {
    const [service, ...args] = words.slice(words.findIndex((word) => !word.startsWith('-')));
    if (verb === 'run') return compose.run(service, args);
    if (verb === 'exec') {
      const resolved = (word) => word.replace('//envoy:', `//${compose.resolve(service, 'envoy')}:`);
      return compose.exec(service, args.slice(1).map(resolved));
    }
    if (verb === 'restart') await compose.restart(service);
    else if (verb === 'up' && compose) await compose.up();
    else if (verb === 'up') compose = await composeUp({}, copy);
    else if (verb !== 'build') throw new Error(`Nothing stands in for "docker compose ${verb}".`);
    return DONE;
  }

  const server = createServer(async (request, response) => {
    if (request.url === '/envoy') return response.end(compose.address.host);
    const words = (await text(request)).trimEnd().split('\n');
    const { code, stdout, stderr } = await docker(words).catch((error) => ({ code: 1, stdout: error.message }));
    if (code !== 0) console.error(stdout, stderr);
    response.writeHead(code === 0 ? 200 : 500).end(stdout);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());

  const url = `http://127.0.0.1:${server.address().port}`;
  const standIns = `
    docker() { printf '%s\\n' "$@" | command curl -sf --data-binary @- ${url}; }
    curl() { command curl -s --connect-to "127.0.0.1:8080:$(command curl -s ${url}/envoy):8080" "$@"; }`;
  return { run: (block) => paste(`${standIns}\n${block}`, {}, copy), log: () => compose.logOf('authz') };
}

it('the guide runs, from the sample catalogue to an API with another profile', async () => {
  const { run, log } = await reader();
  const [sample, ownApi, attempt] = blocksOf('docs/docker.md', 'sh');
  expect(await run(sample)).toContain('"metadata":{"title":"Trail shoe","price":89.5}');

  await run(ownApi);
  expect(await run(attempt)).toContain('[{"id":"1","title":"Trail shoe","price":89.5}]');
  expect(log()).toMatch(/"event":"started".*"profile":"generic"/);
  expect(log()).not.toContain('printed for');
});
