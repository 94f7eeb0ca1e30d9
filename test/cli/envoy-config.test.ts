import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { pinnedEnvoy } from '../../src/cli/up/programs.ts';
import { parseUpstream } from '../../src/input/upstream.ts';
import { runTollgate } from '../support/tollgate.ts';
import { BOTH_ENVOYS } from '../support/versions.ts';

it('envoy/envoy.yaml is what the command prints', async () => {
  const { stdout } = await runTollgate(['envoy-config', '--upstream', 'http://127.0.0.1:8200']);
  await expect(stdout).toMatchFileSnapshot('../../envoy/envoy.yaml');
});

it.each(BOTH_ENVOYS)('Envoy %s accepts that file as it stands', (version) => {
  const { status, stderr } = spawnSync(
    pinnedEnvoy(version),
    ['--mode', 'validate', '--config-path', 'envoy/envoy.yaml'],
    { encoding: 'utf8' },
  );
  expect(status, stderr).toBe(0);
});

it("a user's text stays text in the YAML", async () => {
  const path = "/tmp/a: b #c 'd' {e}";
  const { stdout } = await runTollgate(['envoy-config', '--upstream', 'api:80', '--authz', `unix:${path}`]);
  expect(
    parse(stdout).static_resources.clusters[1].load_assignment.endpoints[0].lb_endpoints[0].endpoint.address,
  ).toEqual({ pipe: { path } });
});

it.each([
  ['http://127.0.0.1:8200', undefined, undefined],
  ['http://[::1]', undefined, undefined],
  ['http://api:8200', undefined, undefined],
  ['https://api.example/v2', undefined, 'api.example'],
  ['https://api.example', 'caller', undefined],
  ['http://api:8200', 'upstream', 'api:8200'],
])('%s with --upstream-host %s gets the Host %s', (upstream, upstreamHost, expected) => {
  expect(parseUpstream({ upstream, upstreamHost }).host).toBe(expected);
});

it('it warns of a base path that is in --upstream and in the routes too', async () => {
  const printing = ['https://llm.example/api/v1', 'https://llm.example/api'].map((upstream) =>
    runTollgate(['envoy-config', '--profile', 'openai', '--upstream', upstream]),
  );
  expect(await Promise.all(printing)).toMatchObject([
    { code: 0, stderr: expect.stringContaining('--upstream ends in "/v1"') },
    { code: 0, stderr: '' },
  ]);
});

it.each([
  [[], '--upstream: is required, unless there is a config file'],
  [['--upstream', 'http://me:secret@api'], 'with no query or password'],
  [['--upstream', 'api', '--idle-timeout', '5m'], '--idle-timeout: "5m" could be minutes or months'],
  [['--upstream', 'api', '--trusted-hops', 'two'], '--trusted-hops: must be a whole number'],
  [['--upstream', 'api', '--upstream-host', 'a b'], '--upstream-host: "a b" must be'],
  [['--upstream', 'api', '--check-over', 'http'], 'needs TOLLGATE_HTTP_AUTHZ_ADDR'],
  [['--upstream', 'ftp://api'], 'must be http:// or https://'],
  [['--upstream', 'http://api', '--listen', 'everywhere'], '"everywhere" is not an address'],
  [['--upstream', 'http://api', '--tls-ca', 'ca.pem'], 'needs --tls-ca and --tls-name'],
])('%j is bad input', async (flags, message) => {
  expect(await runTollgate(['envoy-config', ...flags])).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
