import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { ENVOY_VERSION } from '../../src/cli/up/programs.ts';
import { send } from '../support/client.ts';
import { projectFile, scratchFile } from '../support/resources.ts';
import { runTollgate } from '../support/tollgate.ts';
import { composeServices, composeUp, mounted } from './support/compose.ts';
import { run, tool } from './support/tools.ts';

const PRODUCTS = '/v1/demo/indices/products';

describe('docker-compose.yml', () => {
  it('follows the Compose Specification, whose schema refuses an unknown key', async () => {
    const check = (file) => run(tool('check-jsonschema'), ['--builtin-schema', 'vendor.compose-spec', file]);
    const misspelled = projectFile('docker-compose.yml').replace('read_only:', 'readonly:');
    expect(await check('docker-compose.yml')).toMatchObject({ code: 0 });
    expect((await check(scratchFile('compose.yml', misspelled))).output).toContain("'readonly'");
  });

  it('mounts what envoy-config prints, into the Envoy that the tests run', async () => {
    const { stdout } = await runTollgate([
      ...['envoy-config', '--listen', '0.0.0.0:8080', '--upstream', 'http://api:8200'],
      ...['--authz', 'authz:9001', '--rewrite', 'rewrite:9002', '--admin', 'authz:9003'],
    ]);
    await expect(stdout).toMatchFileSnapshot('../../deploy/compose/envoy.yaml');
    expect((await composeServices()).envoy.image).toBe(`envoyproxy/envoy:v${ENVOY_VERSION}`);
  });

  it('publishes only Envoy, Prometheus and Grafana, and only on loopback', async () => {
    const published = Object.values(await composeServices()).flatMap(({ ports = [] }) => ports);
    expect(published.sort()).toEqual([3000, 8080, 9090].map((port) => `127.0.0.1:${port}:${port}/tcp`));
  });

  it('has no token of its own', async () => {
    const { environment } = (await composeServices()).authz;
    expect(Object.entries(environment).filter(([name, value]) => name.endsWith('_TOKEN') && value)).toEqual([]);
  });

  it('gives Grafana the dashboard and Prometheus, both under the profile', async () => {
    const { grafana, prometheus } = await composeServices();
    const provisioned = (path) => parse(mounted(grafana, `/etc/grafana/provisioning/${path}`));
    const home = grafana.environment.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH;
    expect([grafana.profiles, prometheus.profiles]).toEqual([['monitoring'], ['monitoring']]);
    expect(provisioned('datasources/prometheus.yaml').datasources[0].url).toBe('http://prometheus:9090');
    expect(home).toBe(`${provisioned('dashboards/tollgate.yaml').providers[0].options.path}/tollgate.json`);
    expect(mounted(grafana, home)).toBe(projectFile('deploy/monitoring/dashboard.json'));
  });
});

describe('its services, run as processes', () => {
  const compose = {};
  beforeAll(async () => void Object.assign(compose, await composeUp({ APISEARCH_GOD_TOKEN: 'from-the-shell' })));
  afterAll(() => compose.down?.());

  const create = async (...rules) =>
    (await compose.exec('authz', ['tokens', 'create', '--app', 'demo', ...rules])).stdout.trim();
  const ask = (secret, path = PRODUCTS) => send(compose.address, `${path}?token=${secret}`);

  it('leave the doctor nothing to find, not even a warning', async () => {
    const url = `http://${compose.resolve('authz', 'envoy')}:8080${PRODUCTS}`;
    const { code, stdout } = await compose.exec('authz', ['doctor', '--json', url]);
    expect(JSON.parse(stdout).filter(({ status }) => status !== 'ok')).toEqual([]);
    expect(code).toBe(0);
  });

  it('hold a limit and hide a field', async () => {
    const secret = await create('--limit', '1', '--restrict', 'metadata.cost');
    expect((await ask(secret)).json.items[0].metadata).toEqual({ title: 'Trail shoe', price: 89.5 });
    expect((await ask(secret)).outcome).toBe('429 limit_exceeded');
  });

  it("serve the token API through Envoy, to the shell's god token", async () => {
    await create('--name', 'listed');
    expect((await ask('from-the-shell', '/v1/demo/tokens')).text).toContain('"listed"');
  });

  it('keep tokens when Redis is killed', async () => {
    const secret = await create();
    await compose.restart('redis');
    await expect.poll(async () => (await ask(secret)).outcome).toBe('200');
  });
});
