import { readFileSync } from 'node:fs';
import { unnamedApi } from '../core/api/api.ts';
import { Apis } from '../core/api/apis.ts';
import { BUILT_IN_PROFILES, loadProfile } from '../core/profile/profile.ts';
import { environmentTokens } from '../core/token/environment-tokens.ts';
import { InputError } from '../input/input-error.ts';
import { check } from '../input/lenient.ts';
import { quote } from '../input/quote.ts';
import { type ReadText, readText } from '../input/text.ts';
import { keyPair, type TlsMaterial } from './certificates.ts';
import { type Environment, ourValues } from './environment.ts';
import { loadConfigFile } from './file/config-file.ts';
import { findConfigFile } from './file/find.ts';
import type { RedisSettings } from './redis-settings.ts';
import { redisOf } from './redis-settings.ts';
import { VARIABLES, type Variables } from './variables.ts';

const OTLP_PROTOCOLS = ['http/protobuf', 'http/json', 'grpc'] as const;
export type OtlpProtocol = (typeof OTLP_PROTOCOLS)[number];

export type Settings = ReturnType<typeof loadSettings>;

/** Those that a reload leaves as they are. */
export type FixedSettings = Omit<Settings, 'apis' | 'file' | 'receivers'>;

/** Reads and checks every setting. An `InputError` names each variable that is wrong, and what it accepts. */
export function loadSettings(environment: Environment, { read = readText, find = findConfigFile } = {}) {
  const values = ourValues(environment, read);
  const given = check(VARIABLES, values);
  const path = find(given.TOLLGATE_CONFIG);
  const file = path === undefined ? undefined : loadConfigFile(path, environment, read);
  if (file) checkNothingRepeated(values, file.path, file.variables);
  const apis =
    file?.apis ?? new Apis([unnamedApi(profileOf(given.TOLLGATE_PROFILE, read), given.TOLLGATE_UPSTREAM_TOKEN)]);
  const tracing = tracingOf(environment);
  return {
    file,
    apis,
    receivers: file?.receivers ?? [],
    isProfileNamed: file !== undefined || 'TOLLGATE_PROFILE' in values,
    environmentTokens: environmentTokens({
      god: godTokenOf(given),
      ping: given.APISEARCH_PING_TOKEN,
      healthCheck: given.APISEARCH_HEALTH_CHECK_TOKEN,
      readonly: given.APISEARCH_READONLY_TOKEN,
    }),
    endpointCap: given.APISEARCH_TOKEN_ENDPOINT_PERMISSIONS_LIMITATION,
    mode: given.TOLLGATE_MODE,
    queryGuard: given.TOLLGATE_QUERY_GUARD,
    assumeRewrite: given.TOLLGATE_ASSUME_REWRITE,
    proveRewrite: given.TOLLGATE_PROVE_REWRITE,
    redis: redisOf(given),
    redisTimeoutMs: given.TOLLGATE_REDIS_TIMEOUT_MS,
    onRedisFailure: given.TOLLGATE_ON_REDIS_FAILURE,
    historyDays: given.TOLLGATE_HISTORY_DAYS,
    addresses: {
      authz: given.TOLLGATE_AUTHZ_ADDR,
      rewrite: given.TOLLGATE_REWRITE_ADDR,
      admin: given.TOLLGATE_ADMIN_ADDR,
      metrics: given.TOLLGATE_METRICS_ADDR,
    },
    httpAuthzAddress: given.TOLLGATE_HTTP_AUTHZ_ADDR,
    grpcTls: grpcTlsOf(given),
    /** Where `grpcTls` and the TLS of `redis` were read from. */
    tlsFiles: {
      server: tlsFilesOf(values, 'TOLLGATE_TLS', 'CLIENT_CA'),
      redis: tlsFilesOf(values, 'REDIS_SECURITY_TLS', 'CA'),
    },
    workers: given.TOLLGATE_WORKERS,
    drainMs: given.TOLLGATE_DRAIN_MS,
    graceMs: given.TOLLGATE_GRACE_MS,
    logLevel: given.TOLLGATE_LOG_LEVEL,
    otlpProtocol: tracing.otlpProtocol,
    warnings: [...new Set(apis.all.flatMap(({ profile }) => profile.warnings)), ...tracing.warnings],
  };
}

export type Listener = keyof Settings['addresses'];

export const HTTP_AUTHZ_SETTING = 'TOLLGATE_HTTP_AUTHZ_ADDR';
export const addressSetting = (listener: Listener) => `TOLLGATE_${listener.toUpperCase()}_ADDR`;

export function requireRedis({ redis }: Pick<Settings, 'redis'>): RedisSettings<string> {
  if (redis) return redis;
  throw new InputError('REDIS_SECURITY_HOST: is required, with REDIS_SECURITY_PORT, unless TOLLGATE_REDIS_URL is set');
}

/** The variables that hold its secrets. What is wrong with the settings is told by the command that needs them. */
export function variablesOfConfigFile(environment: Environment): string[] {
  try {
    return loadSettings(environment).file?.variables ?? [];
  } catch {
    return [];
  }
}

/** For what serves requests. The other commands do without these secrets. */
export function requireSecrets({ file }: Settings): void {
  if (file?.lackingSecrets.length) throw new InputError(file.lackingSecrets);
}

/** With a file, these would be passed over in silence. */
function checkNothingRepeated(values: Record<string, string>, path: string, named: readonly string[]): void {
  const token = 'TOLLGATE_UPSTREAM_TOKEN';
  const problems = [
    'TOLLGATE_PROFILE' in values &&
      `TOLLGATE_PROFILE and --profile cannot go with ${path}, which gives each API its own "profile"`,
    token in values &&
      !named.includes(token) &&
      `${token}: no API of ${path} uses it; unset it, or write "upstream_token_env: ${token}" under one`,
  ].filter((problem) => typeof problem === 'string');
  if (problems.length > 0) throw new InputError(problems);
}

function profileOf(nameOrPath: string, read: ReadText) {
  const name = nameOrPath.toLowerCase();
  try {
    return loadProfile(BUILT_IN_PROFILES.includes(name) ? name : nameOrPath, read);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError([
      `TOLLGATE_PROFILE: must be ${BUILT_IN_PROFILES.join(', ')}, or the path of a valid profile`,
      ...error.problems,
    ]);
  }
}

function godTokenOf({ TOLLGATE_ADMIN_TOKEN: admin, APISEARCH_GOD_TOKEN: god }: Variables): string | undefined {
  if (admin && god && admin !== god)
    throw new InputError('TOLLGATE_ADMIN_TOKEN: differs from APISEARCH_GOD_TOKEN, its other name; keep one');
  return admin ?? god;
}

function tlsFilesOf(values: Record<string, string>, stem: string, authority: string): TlsMaterial {
  return {
    cert: values[`${stem}_CERT_FILE`],
    key: values[`${stem}_KEY_FILE`],
    ca: values[`${stem}_${authority}_FILE`],
  };
}

/** With `ca`, clients must show a certificate that it signed. */
function grpcTlsOf(given: Variables): TlsMaterial | undefined {
  const { TOLLGATE_TLS_CERT_FILE: cert, TOLLGATE_TLS_KEY_FILE: key, TOLLGATE_TLS_CLIENT_CA_FILE: clientCa } = given;
  if (cert === undefined && key === undefined && clientCa === undefined) return undefined;
  const pair = keyPair('TOLLGATE_TLS', cert, key);
  // An empty file must not switch the check of clients off.
  if (clientCa !== undefined && !clientCa.includes('BEGIN CERTIFICATE')) {
    throw new InputError('TOLLGATE_TLS_CLIENT_CA_FILE: must hold a PEM certificate');
  }
  return { ...pair, ca: clientCa };
}

/**
 * Tracing is on when an OTLP endpoint or exporter is named, unless the standard switches turn it off. These variables
 * are shared with every other program, so a value that we lack is only warned of, as OpenTelemetry asks.
 */
function tracingOf(environment: Environment): { otlpProtocol: OtlpProtocol | undefined; warnings: string[] } {
  const value = (name: string) => environment[`OTEL_${name}`]?.trim().toLowerCase() || undefined;
  if (value('SDK_DISABLED') === 'true') return { otlpProtocol: undefined, warnings: [] };

  const named =
    value('TRACES_EXPORTER')
      ?.split(',')
      .map((name) => name.trim()) ?? [];
  const known = named.filter((name) => name === 'otlp' || name === 'none');
  const warnings = named
    .filter((name) => !known.some((each) => each === name))
    .map((name) => `OTEL_TRACES_EXPORTER: ${quote(name)} is ignored; Tollgate has only otlp and none.`);
  const hasEndpoint = value('EXPORTER_OTLP_TRACES_ENDPOINT') ?? value('EXPORTER_OTLP_ENDPOINT');
  if (!(known.length > 0 ? known.includes('otlp') : hasEndpoint)) return { otlpProtocol: undefined, warnings };

  const protocol = value('EXPORTER_OTLP_TRACES_PROTOCOL') ?? value('EXPORTER_OTLP_PROTOCOL') ?? OTLP_PROTOCOLS[0];
  const otlpProtocol = OTLP_PROTOCOLS.find((each) => each === protocol);
  if (!otlpProtocol)
    warnings.push(`OTEL_EXPORTER_OTLP_PROTOCOL: ${quote(protocol)} is ignored; using ${OTLP_PROTOCOLS[0]}.`);
  return { otlpProtocol: otlpProtocol ?? OTLP_PROTOCOLS[0], warnings };
}

export const VERSION: string = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')).version;
