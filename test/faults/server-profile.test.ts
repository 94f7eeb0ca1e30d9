// What happens where a server, Envoy's config and a command are not all given the same profile.
import { describe, expect, it, onTestFinished } from 'vitest';
import { bootstrapOptions } from '../../src/cli/proxy-options.ts';
import { bootstrap } from '../../src/envoy/config/bootstrap.ts';
import { formatAddress } from '../../src/input/address.ts';
import { loadSettings } from '../../src/settings/settings.ts';
import { servedProfiles } from '../../src/store/records/served-profiles.ts';
import { connectNow } from '../../src/store/redis/connection.ts';
import { openStores } from '../../src/store/stores.ts';
import { repeat } from '../support/client.ts';
import { scratchFile } from '../support/resources.ts';
import { partsOf, startStack } from '../support/stack.ts';
import { runTollgate, startReplica } from '../support/tollgate.ts';
import { privateMachine, up } from '../support/up.ts';
import { asOldUser, OLD_USER, startRedis7 } from './topologies.ts';

const KEY = 'tollgate:directory:profiles';
const SHOP = 'default_endpoints: [read]\nroutes: [{ name: read, path: /products }]';

async function owned(starting) {
  const part = await starting;
  onTestFinished(() => part.stop());
  return part;
}

/** A Redis, on which a server of each profile has left its note. */
async function serving(profiles, startRedis = startRedis7) {
  const { env, settings } = await owned(startRedis());
  const client = await connectNow(settings);
  onTestFinished(() => client.disconnect());
  const { plans, hashes } = openStores(client, '');
  const replicas = [];
  for (const profile of profiles) replicas.push(await owned(startReplica({ ...env, TOLLGATE_PROFILE: profile })));
  await expect.poll(() => client.hlen(KEY)).toBe(new Set(profiles).size);

  async function newPlan(flags = ['--app', 'default'], more = {}) {
    await client.del('tollgate:plan:default/team');
    const { stderr } = await runTollgate(['plans', 'set', 'team', ...flags], { ...env, ...more });
    const warnings = stderr.split('\n').filter((line) => line.startsWith('warning:'));
    return [(await plans.get('default', 'team')).document.endpoints ?? [], ...warnings];
  }
  return { env, client, hashes, replicas, newPlan };
}

describe('a command that is given only Redis', () => {
  it("takes the servers' built-in profile, unless it is given another", async () => {
    const { newPlan, replicas } = await serving(
      ['generic', 'generic'],
      asOldUser(() => startRedis7([OLD_USER.config])),
    );
    expect(await newPlan([])).toEqual([[]]);
    expect(await newPlan(['--app', 'default', '--profile', 'apisearch'])).toEqual([['query']]);
    expect(await newPlan(undefined, { TOLLGATE_PROFILE: 'meilisearch' })).toEqual([['search']]);
    await Promise.all(replicas.map((replica) => replica.stop()));
    expect(await newPlan()).toEqual([[]]);
  });

  it("takes the default endpoints of the server's file, and says so", async () => {
    const { newPlan } = await serving([scratchFile('shop.yaml', SHOP)]);
    expect(await newPlan([])).toEqual([['read'], expect.stringMatching(/Assuming the profile "generic".*shop\.yaml/)]);
  });

  it('says what it assumes where no server has run, but only if it needs a profile', async () => {
    const { newPlan, env, client } = await serving([]);
    const assumed = [['query'], expect.stringContaining('Assuming the profile "apisearch", since no server')];
    expect(await newPlan()).toEqual(assumed);
    expect((await runTollgate(['plans', 'list'], env)).stderr).toBe('');
    await client.set(KEY, 'of the wrong type');
    expect(await (await owned(startReplica(env))).isReady()).toBe(true);
    expect(await newPlan()).toEqual(assumed);
  });

  it('names the profiles of servers that differ, until one has been gone for a minute', async () => {
    const { newPlan, client, hashes, replicas } = await serving(['meilisearch', 'generic']);
    expect(await newPlan()).toEqual([['query'], expect.stringMatching(/"apisearch".*"generic" and "meilisearch"/)]);

    await replicas[1].stop();
    for (const [field, json] of Object.entries(await client.hgetall(KEY)))
      await client.hset(KEY, field, JSON.stringify({ ...JSON.parse(json), seen_at: (await hashes.now()) - 61 }));
    await expect.poll(() => servedProfiles(hashes), { timeout: 60_000 }).toHaveLength(1);
    expect(await newPlan()).toEqual([['search']]);
  });

  it('finds the note of a server that started on a full Redis', async () => {
    const { hashes } = await serving(['generic'], () => startRedis7(['maxmemory 1']));
    expect(await servedProfiles(hashes)).toMatchObject([{ name: 'generic' }]);
  });

  it('is not "up", which keeps to its own', async () => {
    const { env } = await serving(['generic']);
    expect((await up(await privateMachine(env))).output).toContain('apisearch-token-id');
  });
});

describe.each(['grpc', 'http'])("over %s, a server that gets Checks from Envoy's config", (checkOver) => {
  /** `edit` may change what the config tells Tollgate. */
  async function warningsOf(served, printed, edit = (said) => said) {
    const flags = { listen: '1', upstream: 'http://api', checkOver, authz: [formatAddress({ host: 'a', port: 1 })] };
    const other = partsOf(bootstrap(bootstrapOptions(loadSettings({ TOLLGATE_PROFILE: printed }), flags))).authz;
    const saidBy = (authz) =>
      authz.grpc_service?.initial_metadata ?? authz.http_service.authorization_request.headers_to_add;
    const stack = await owned(
      startStack({
        env: { TOLLGATE_PROFILE: served },
        flags: { checkOver },
        edit: ({ authz }) => saidBy(authz).splice(0, Infinity, ...edit(saidBy(other))),
      }),
    );
    await repeat(5, 1, () => stack.send('/products'));
    const refusals = () => stack.tollgate.logs().filter(({ reason }) => reason);
    await expect.poll(refusals).toHaveLength(5);
    return stack.tollgate.logs().flatMap(({ event, msg }) => (event === 'warning' ? msg : []));
  }
  const asOfRelease2 = (said) => said.filter(({ key }) => key !== 'tollgate-for');
  const once = (words) => [expect.stringContaining(words)];

  it('warns once if that was printed for another profile', async () => {
    expect(await warningsOf('apisearch', 'generic')).toEqual(
      once('for the profile "generic", but this server runs "apisearch"'),
    );
    expect(await warningsOf('graphql', 'generic')).toEqual(once('"generic", but this server runs "graphql"'));
    expect(await warningsOf('apisearch', 'generic', asOfRelease2)).toEqual(once('for another profile'));
    const guarded = scratchFile('shop.yaml', 'routes: { name: a, path: /*, graphql: {} }');
    expect(await warningsOf(guarded, scratchFile('shop.yaml', SHOP))).toEqual(once('for another profile'));
  });

  it('says nothing of a file that lies elsewhere, or of a config of 0.2', async () => {
    expect(await warningsOf(scratchFile('a.yaml', SHOP), scratchFile('b.yaml', SHOP))).toEqual([]);
    expect(await warningsOf('generic', 'generic', asOfRelease2)).toEqual([]);
  });
});

it('every command that loads an empty profile file warns of it', async () => {
  const TOLLGATE_PROFILE = scratchFile('shop.yaml', '');
  const env = { ...(await owned(startRedis7())).env, TOLLGATE_PROFILE };
  const words = `${TOLLGATE_PROFILE}: this profile is empty`;
  for (const line of [
    'tokens create',
    'envoy-config --upstream http://api',
    'mesh-config envoy-gateway -n a --service b --port 80',
  ]) {
    const { code, stdout, stderr } = await runTollgate(line.split(' '), env);
    expect([code, stdout.includes(words), stderr]).toEqual([0, false, expect.stringContaining(`warning: ${words}`)]);
  }
  expect((await up(await privateMachine(env))).output).toContain(`warning: ${words}`);
  const { logs } = await owned(startReplica(env));
  await expect
    .poll(logs)
    .toContainEqual(expect.objectContaining({ level: 'warn', msg: expect.stringContaining(words) }));
});
