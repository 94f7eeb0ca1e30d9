import { createSecureContext } from 'node:tls';
import type { ServerTls } from '../envoy/grpc-server.ts';
import { InputError, messageOf } from '../input/input-error.ts';
import { check, oneOf } from '../input/lenient.ts';
import type { OtlpProtocol } from '../monitor/tracing.ts';
import { BUILT_IN_PROFILES, loadProfile } from '../profile/profile.ts';
import type { RedisSettings } from '../store/connection.ts';
import { environmentTokens } from '../token/environment-tokens.ts';
import { type Environment, ourValues } from './environment.ts';
import { parseRedisNodes, VARIABLES, type Variables } from './variables.ts';

export type Settings = ReturnType<typeof loadSettings>;

/** Reads and checks every setting. An `InputError` names each variable that is wrong, and what it accepts. */
export function loadSettings(environment: Environment) {
  const given = check(VARIABLES, ourValues(environment));
  return {
    profile: profileOf(given.TOLLGATE_PROFILE),
    environmentTokens: environmentTokens({
      god: given.APISEARCH_GOD_TOKEN,
      ping: given.APISEARCH_PING_TOKEN,
      healthCheck: given.APISEARCH_HEALTH_CHECK_TOKEN,
      readonly: given.APISEARCH_READONLY_TOKEN,
    }),
    upstreamToken: given.TOLLGATE_UPSTREAM_TOKEN,
    mode: given.TOLLGATE_MODE,
    queryGuard: given.TOLLGATE_QUERY_GUARD,
    assumeRewrite: given.TOLLGATE_ASSUME_REWRITE,
    redis: redisOf(given),
    redisTimeoutMs: given.TOLLGATE_REDIS_TIMEOUT_MS,
    onRedisFailure: given.TOLLGATE_ON_REDIS_FAILURE,
    addresses: {
      authz: given.TOLLGATE_AUTHZ_ADDR,
      rewrite: given.TOLLGATE_REWRITE_ADDR,
      admin: given.TOLLGATE_ADMIN_ADDR,
      metrics: given.TOLLGATE_METRICS_ADDR,
    },
    grpcTls: grpcTlsOf(given),
    workers: given.TOLLGATE_WORKERS,
    drainMs: given.TOLLGATE_DRAIN_MS,
    graceMs: given.TOLLGATE_GRACE_MS,
    logLevel: given.TOLLGATE_LOG_LEVEL,
    otlpProtocol: otlpProtocolOf(environment),
  };
}

export type Listener = keyof Settings['addresses'];

export const addressSetting = (listener: Listener) => `TOLLGATE_${listener.toUpperCase()}_ADDR`;

export function requireRedis({ redis }: Settings): RedisSettings {
  if (redis) return redis;
  throw new InputError('REDIS_SECURITY_HOST: is required, with REDIS_SECURITY_PORT');
}

function profileOf(nameOrPath: string) {
  const name = nameOrPath.toLowerCase();
  try {
    return loadProfile(BUILT_IN_PROFILES.includes(name) ? name : nameOrPath);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError([
      `TOLLGATE_PROFILE: must be ${BUILT_IN_PROFILES.join(', ')}, or the path of a valid profile`,
      ...error.problems,
    ]);
  }
}

function redisOf(given: Variables): RedisSettings | undefined {
  if (given.REDIS_SECURITY_HOST === undefined) return undefined;
  const nodes = parseRedisNodes(given.REDIS_SECURITY_HOST, given.REDIS_SECURITY_PORT);
  const {
    REDIS_SECURITY_IS_CLUSTER: isCluster,
    REDIS_SECURITY_SENTINEL_NAME: name,
    REDIS_SECURITY_TLS_CA_FILE: ca,
  } = given;

  const conflicts = [
    isCluster && name && 'REDIS_SECURITY_SENTINEL_NAME: cannot go with REDIS_SECURITY_IS_CLUSTER',
    isCluster && given.REDIS_SECURITY_DATABASE !== 0 && 'REDIS_SECURITY_DATABASE: must be 0 on a Cluster',
    nodes.length > 1 &&
      !isCluster &&
      !name &&
      'REDIS_SECURITY_HOST: a list needs REDIS_SECURITY_IS_CLUSTER or REDIS_SECURITY_SENTINEL_NAME',
    ca && !given.REDIS_SECURITY_TLS && 'REDIS_SECURITY_TLS_CA_FILE: needs REDIS_SECURITY_TLS=true',
  ].filter((conflict): conflict is string => Boolean(conflict));
  if (conflicts.length > 0) throw new InputError(conflicts);

  return {
    nodes,
    isCluster,
    database: given.REDIS_SECURITY_DATABASE,
    username: given.REDIS_SECURITY_USERNAME,
    password: given.REDIS_SECURITY_PASSWORD,
    tls: given.REDIS_SECURITY_TLS ? { ca } : undefined,
    sentinel: name === undefined ? undefined : { name, password: given.REDIS_SECURITY_SENTINEL_PASSWORD },
    prefix: given.REDIS_SECURITY_PREFIX,
  };
}

function grpcTlsOf(given: Variables): ServerTls | undefined {
  const { TOLLGATE_TLS_CERT_FILE: cert, TOLLGATE_TLS_KEY_FILE: key, TOLLGATE_TLS_CLIENT_CA_FILE: clientCa } = given;
  if (cert === undefined && key === undefined && clientCa === undefined) return undefined;
  const both = 'TOLLGATE_TLS_CERT_FILE, TOLLGATE_TLS_KEY_FILE';
  if (!cert || !key) throw new InputError(`${both}: TLS needs both`);
  // An empty file must not switch the check of clients off.
  if (clientCa !== undefined && !clientCa.includes('BEGIN CERTIFICATE')) {
    throw new InputError('TOLLGATE_TLS_CLIENT_CA_FILE: must hold a PEM certificate');
  }
  try {
    createSecureContext({ cert, key });
  } catch (error) {
    throw new InputError(`${both}: must be a PEM certificate and its key (${messageOf(error)})`);
  }
  return { cert, key, clientCa };
}

/** Tracing is on when an OTLP endpoint or exporter is named, unless the standard switches turn it off. */
function otlpProtocolOf(environment: Environment): OtlpProtocol | undefined {
  const value = (name: string) => environment[`OTEL_${name}`]?.trim().toLowerCase() || undefined;
  const hasEndpoint = value('EXPORTER_OTLP_TRACES_ENDPOINT') ?? value('EXPORTER_OTLP_ENDPOINT');
  const exporter = value('TRACES_EXPORTER') ?? (hasEndpoint ? 'otlp' : 'none');
  if (value('SDK_DISABLED') === 'true') return undefined;
  if (check(oneOf('otlp', 'none'), exporter, () => 'OTEL_TRACES_EXPORTER: ') === 'none') return undefined;
  const protocol = value('EXPORTER_OTLP_TRACES_PROTOCOL') ?? value('EXPORTER_OTLP_PROTOCOL') ?? 'http/protobuf';
  return check(oneOf('http/protobuf', 'http/json', 'grpc'), protocol, () => 'OTEL_EXPORTER_OTLP_PROTOCOL: ');
}
