import { unescape as unescapeText } from 'node:querystring';
import type { TcpAddress } from '../input/address.ts';
import { hostOf, parseTcpAddress } from '../input/address.ts';
import { InputError } from '../input/input-error.ts';
import { keyPair } from './certificates.ts';
import type { Variables } from './variables.ts';

export interface RedisSettings<Pem = string | string[]> {
  nodes: readonly TcpAddress[];
  isCluster?: boolean | undefined;
  database?: number | undefined;
  username?: string | undefined;
  password?: string | undefined;
  tls?: { ca?: Pem | undefined; cert?: Pem | undefined; key?: Pem | undefined } | undefined;
  sentinel?: { name: string; username: string | undefined; password: string | undefined } | undefined;
  prefix: string;
}

/** `setting` is where the URL was given. The error does not quote it, since it may hold a password. */
export function parseRedisUrl(source: string, setting: string): RedisSettings {
  const url = URL.canParse(source) ? new URL(source) : undefined;
  const isPlain = url && /^rediss?:$/.test(url.protocol) && url.hostname && /^(\/\d{0,5})?$/.test(url.pathname);
  if (!url || !isPlain || url.search || url.hash) {
    throw new InputError(
      `${setting}: must look like redis[s]://[user:password@]host[:port][/database], with any / ? # in the password percent-encoded`,
    );
  }
  return {
    nodes: [{ host: hostOf(url), port: Number(url.port) || 6379 }],
    database: url.pathname.length > 1 ? Number(url.pathname.slice(1)) : undefined,
    username: unescapeText(url.username) || undefined,
    password: unescapeText(url.password) || undefined,
    tls: url.protocol === 'rediss:' ? {} : undefined,
    prefix: '',
  };
}

export function redisOf(given: Variables): RedisSettings<string> | undefined {
  const { REDIS_SECURITY_IS_CLUSTER: isCluster, REDIS_SECURITY_SENTINEL_NAME: name } = given;
  const url = given.TOLLGATE_REDIS_URL ? parseRedisUrl(given.TOLLGATE_REDIS_URL, 'TOLLGATE_REDIS_URL') : undefined;
  const nodes = url?.nodes ?? nodesOf(given);
  if (nodes === undefined) return undefined;
  const database = url?.database ?? given.REDIS_SECURITY_DATABASE;
  const isTls = url?.tls !== undefined || given.REDIS_SECURITY_TLS;

  const differs = (fromUrl: unknown, own: unknown) => fromUrl !== undefined && Boolean(own) && fromUrl !== own;
  const repeated = Object.entries({
    HOST: url && given.REDIS_SECURITY_HOST,
    PORT: differs(url?.nodes[0]?.port, given.REDIS_SECURITY_PORT),
    DATABASE: differs(url?.database, given.REDIS_SECURITY_DATABASE),
    USERNAME: differs(url?.username, given.REDIS_SECURITY_USERNAME),
    PASSWORD: differs(url?.password, given.REDIS_SECURITY_PASSWORD),
  });
  const ofTls = (['CA_FILE', 'CERT_FILE', 'KEY_FILE'] as const).map((end) => `REDIS_SECURITY_TLS_${end}` as const);
  const conflicts = [
    ...repeated.map(
      ([part, isRepeated]) => isRepeated && `REDIS_SECURITY_${part}: is also in TOLLGATE_REDIS_URL; keep one`,
    ),
    isCluster && name && 'REDIS_SECURITY_SENTINEL_NAME: cannot go with REDIS_SECURITY_IS_CLUSTER',
    isCluster && database !== 0 && 'REDIS_SECURITY_DATABASE: must be 0 on a Cluster',
    nodes.length > 1 &&
      !isCluster &&
      !name &&
      'REDIS_SECURITY_HOST: a list needs REDIS_SECURITY_IS_CLUSTER or REDIS_SECURITY_SENTINEL_NAME',
    ...ofTls.map((file) => given[file] && !isTls && `${file}: needs REDIS_SECURITY_TLS=true`),
  ].filter((conflict): conflict is string => Boolean(conflict));
  if (conflicts.length > 0) throw new InputError(conflicts);

  const sentinel = {
    username: given.REDIS_SECURITY_SENTINEL_USERNAME,
    password: given.REDIS_SECURITY_SENTINEL_PASSWORD,
  };
  const {
    REDIS_SECURITY_TLS_CA_FILE: ca,
    REDIS_SECURITY_TLS_CERT_FILE: cert,
    REDIS_SECURITY_TLS_KEY_FILE: key,
  } = given;
  const identity = cert === undefined && key === undefined ? {} : keyPair('REDIS_SECURITY_TLS', cert, key);
  return {
    nodes,
    isCluster,
    database,
    username: url?.username ?? given.REDIS_SECURITY_USERNAME,
    password: url?.password ?? given.REDIS_SECURITY_PASSWORD,
    tls: isTls ? { ca, ...identity } : undefined,
    sentinel: name === undefined ? undefined : { name, ...sentinel },
    prefix: given.REDIS_SECURITY_PREFIX,
  };
}

function nodesOf({ REDIS_SECURITY_HOST: hosts, REDIS_SECURITY_PORT: port }: Variables) {
  if (hosts?.includes('://')) throw new InputError('REDIS_SECURITY_HOST: is a URL; put it in TOLLGATE_REDIS_URL');
  try {
    return hosts?.split(',').map((node) => parseTcpAddress(node.trim(), port));
  } catch {
    throw new InputError(
      'REDIS_SECURITY_HOST: must be a host, or a comma list of hosts, each with :PORT unless REDIS_SECURITY_PORT is set',
    );
  }
}
