import { afterAll, beforeAll, beforeEach } from 'vitest';
import { parse, stringify } from 'yaml';
import { bootstrapOptions } from '../../src/cli/proxy-options.ts';
import { startEnvoy } from '../../src/cli/up/processes.ts';
import { ENVOY_VERSION, pinnedEnvoy } from '../../src/cli/up/programs.ts';
import { parseToken } from '../../src/core/token/document.ts';
import { fingerprintOf, newSecret } from '../../src/core/token/fingerprint.ts';
import { bootstrap } from '../../src/envoy/config/bootstrap.ts';
import { toCommentedYaml } from '../../src/envoy/config/commented-yaml.ts';
import { AUTHZ_FILTER, REWRITE_FILTER } from '../../src/envoy/config/filters.ts';
import { formatAddress } from '../../src/input/address.ts';
import { loadSettings } from '../../src/settings/settings.ts';
import { connectNow } from '../../src/store/redis/connection.ts';
import { openStores } from '../../src/store/stores.ts';
import { startApi } from './api.ts';
import { send } from './client.ts';
import { startServer } from './redis.ts';
import { loopback, scratchFile } from './resources.ts';
import { runTollgate, startReplica } from './tollgate.ts';
import { CHECK_OVER } from './versions.ts';

export const GOD = 'god-secret';
export const UPSTREAM_TOKEN = 'upstream-secret';
export const SEARCH = '/v1/shop/indices/products';

const USUAL_SETTINGS = {
  APISEARCH_GOD_TOKEN: GOD,
  TOLLGATE_UPSTREAM_TOKEN: UPSTREAM_TOKEN,
  // Generous, so that a busy test machine is not taken for a failing Redis.
  TOLLGATE_REDIS_TIMEOUT_MS: '10000',
};

export function setCheckTimeout(authz, timeout) {
  (authz.grpc_service ?? authz.http_service.server_uri).timeout = timeout;
}

/** The parts of `envoy-config`'s output that tests change. */
export function partsOf(config) {
  const manager = config.static_resources.listeners[0].filter_chains[0].filters[0].typed_config;
  const [authz, rewrite] = [AUTHZ_FILTER, REWRITE_FILTER].map((wanted) =>
    manager.http_filters.find(({ name }) => name === wanted),
  );
  const short = rewrite.typed_config.xds_matcher.matcher_list.matchers[2]?.on_match.action.typed_config.typed_config;
  const extProc = rewrite.typed_config.xds_matcher.on_no_match.action.typed_config.typed_config;
  return {
    config,
    manager,
    authz: authz.typed_config,
    extProc,
    rewrite: extProc.typed_config,
    short,
  };
}

/**
 * Real Envoy on the config that `tollgate envoy-config` prints, real Tollgate processes, real Redis, and a test API.
 * `split` runs each service in a process of its own. `flags` are those of that command, and `edit` may change its output.
 * What `edit` returns is kept as `made`. `host` is the Host of every request. `config` makes a config file from the API.
 */
export async function startStack({
  envoy = ENVOY_VERSION,
  env = {},
  replicas = 1,
  split = false,
  rewriterEnv = {},
  host = undefined,
  startRedis = startServer,
  flags = {},
  edit = undefined,
  config: configOf = undefined,
} = {}) {
  const stops = [];
  const own = (part) => {
    stops.unshift(() => part.stop());
    return part;
  };
  const stop = async () => {
    for (const each of stops.splice(0)) await each();
  };

  try {
    const api = own(await startApi());
    const redis = own(await startRedis());
    const file = configOf && { TOLLGATE_CONFIG: scratchFile('tollgate.yaml', stringify(configOf(api))) };
    const settings = { ...USUAL_SETTINGS, ...redis.env, ...file, ...env };
    const deciders = [];
    for (let i = 0; i < replicas; i++)
      deciders.push(own(await startReplica(settings, split ? ['--only', 'authz'] : [])));
    const rewriters = split
      ? [own(await startReplica({ TOLLGATE_PROFILE: env.TOLLGATE_PROFILE, ...rewriterEnv }, ['--only', 'rewrite']))]
      : deciders;

    const redisSettings = loadSettings(settings).redis;
    const client = await connectNow(redisSettings);
    own({ stop: () => client.disconnect() });
    const stores = openStores(client, redisSettings.prefix);
    const { tokens } = stores;

    /** Another Envoy in front of the same services. */
    async function addEnvoy({ version = envoy, authz = deciders, edit: change = edit, flags: more = {} } = {}) {
      const address = await loopback();
      const where = (part, list) => list.map((replica) => formatAddress(replica[part]));
      const { checkOver = CHECK_OVER } = { ...flags, ...more };
      const options = bootstrapOptions(loadSettings(settings), {
        ...{ listen: formatAddress(address), upstream: settings.TOLLGATE_CONFIG ? undefined : api.url, checkOver },
        ...{
          authz: where(checkOver === 'http' ? 'http_authz' : 'authz', authz),
          admin: where('admin', authz),
          settle: checkOver === 'http' ? where('authz', authz) : undefined,
          rewrite: where('rewrite', rewriters),
        },
        ...flags,
        ...more,
      });
      const config = parse(toCommentedYaml(bootstrap(options)));
      const parts = partsOf(config);
      const made = await change?.(parts);
      // An edit of the rewrite filter holds for short replies too.
      if (parts.short)
        parts.short.typed_config = { ...parts.rewrite, grpc_service: parts.short.typed_config.grpc_service };
      const child = own(await startEnvoy(pinnedEnvoy(version), config, address));
      const sendThere = (path, options = {}) =>
        send(address, path, { ...options, headers: { ...(host && { host }), ...options.headers } });
      return {
        made,
        address,
        child,
        url: `http://${formatAddress(address)}`,
        send: sendThere,
        /** A request with the secret in Apisearch's header. */
        ask: (secret, path = SEARCH, options = {}) =>
          sendThere(path, { ...options, headers: { 'apisearch-token-id': secret, ...options.headers } }),
      };
    }

    return {
      ...(await addEnvoy()),
      addEnvoy,
      api,
      redis,
      client,
      ...stores,
      settings,
      replicas: deciders,
      tollgate: deciders[0],
      rewriter: rewriters[0],
      stop,
      // Named, since tests empty Redis, and the server's note of its profile with it.
      cli: (args, stdin) => runTollgate(args, { ...(!file && { TOLLGATE_PROFILE: 'apisearch' }), ...settings }, stdin),
      /** Saves a token of the app `shop`, and returns its secret. */
      async token(metadata = {}, rest = {}) {
        const secret = rest.uuid ?? newSecret();
        await tokens.put(parseToken({ uuid: secret, app_uuid: 'shop', metadata, ...rest }));
        return secret;
      },
      /** The token's counts by unit, as in `{ d: 3, life: 3 }`. */
      async used(secret) {
        const { counters } = await tokens.get(fingerprintOf(secret));
        return Object.fromEntries(counters.filter(({ per }) => !per).map(({ unit, used }) => [unit, used]));
      },
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** One stack for the tests of a `describe`. It is filled in before the first of them. */
export function useStack(options = {}) {
  const stack = {};
  beforeAll(async () => void Object.assign(stack, await startStack(options)));
  beforeEach(() => void stack.api.reset());
  afterAll(() => stack.stop?.());
  return stack;
}
