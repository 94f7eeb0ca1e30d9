import { z } from 'zod';
import { MOST_HISTORY_DAYS } from '../core/account/history.ts';
import { parseEndpoint } from '../core/token/endpoint.ts';
import { secretProblem } from '../core/token/fingerprint.ts';
import { parseAddress } from '../input/address.ts';
import { InputError } from '../input/input-error.ts';
import { flag, oneOf, parsed, text, wholeNumber } from '../input/lenient.ts';
import { readText } from '../input/text.ts';

export const USUAL_PROFILE = 'apisearch';

const address = (fallback: string) => parsed(parseAddress).prefault(fallback);
const fileText = parsed(readText).optional();
const token = parsed((secret) => {
  const problem = secretProblem(secret);
  if (problem) throw new InputError(problem);
  return secret;
}).optional();

function endpointList(list: string): string[] {
  const entries = list
    .split(',')
    .map((entry) => entry.trim())
    .filter(Boolean);
  if (entries.length === 0) throw new InputError('must name an endpoint, or be unset');
  for (const entry of entries) parseEndpoint(entry);
  return entries;
}

/** Each of these may instead be given as the path of a file, in a variable whose name ends in `_FILE`. */
export const SECRETS = {
  TOLLGATE_ADMIN_TOKEN: token,
  APISEARCH_GOD_TOKEN: token,
  APISEARCH_PING_TOKEN: token,
  APISEARCH_HEALTH_CHECK_TOKEN: token,
  APISEARCH_READONLY_TOKEN: token,
  TOLLGATE_REDIS_URL: text.optional(),
  REDIS_SECURITY_PASSWORD: text.optional(),
  REDIS_SECURITY_SENTINEL_PASSWORD: text.optional(),
  TOLLGATE_UPSTREAM_TOKEN: text
    .refine((value) => /^[ -~]+$/.test(value), 'must be printable ASCII on one line')
    .optional(),
};

/** Every environment variable that Tollgate reads, apart from the standard `OTEL_*` and `XDG_*` ones. */
export const VARIABLES = z.object({
  ...SECRETS,
  APISEARCH_ENABLED_PLUGINS: text
    .refine(
      (list) => list.split(',').some((plugin) => plugin.trim().toLowerCase() === 'security'),
      'must list "security", or be unset; Tollgate never runs with its protection switched off',
    )
    .optional(),
  APISEARCH_TOKEN_ENDPOINT_PERMISSIONS_LIMITATION: parsed(endpointList).default([]),

  REDIS_SECURITY_HOST: text.optional(),
  REDIS_SECURITY_PORT: wholeNumber(1, 65_535).optional(),
  REDIS_SECURITY_IS_CLUSTER: flag.default(false),
  REDIS_SECURITY_DATABASE: wholeNumber(0, 65_535).default(0),
  REDIS_SECURITY_USERNAME: text.optional(),
  REDIS_SECURITY_TLS: flag.default(false),
  REDIS_SECURITY_TLS_CA_FILE: fileText,
  REDIS_SECURITY_TLS_CERT_FILE: fileText,
  REDIS_SECURITY_TLS_KEY_FILE: fileText,
  REDIS_SECURITY_SENTINEL_NAME: text.optional(),
  REDIS_SECURITY_SENTINEL_USERNAME: text.optional(),
  REDIS_SECURITY_PREFIX: text.default(''),

  TOLLGATE_AUTHZ_ADDR: address('127.0.0.1:9001'),
  TOLLGATE_HTTP_AUTHZ_ADDR: parsed(parseAddress).optional(),
  TOLLGATE_REWRITE_ADDR: address('127.0.0.1:9002'),
  TOLLGATE_ADMIN_ADDR: address('127.0.0.1:9003'),
  TOLLGATE_METRICS_ADDR: address('127.0.0.1:9004'),
  TOLLGATE_TLS_CERT_FILE: fileText,
  TOLLGATE_TLS_KEY_FILE: fileText,
  TOLLGATE_TLS_CLIENT_CA_FILE: fileText,

  TOLLGATE_CONFIG: text.optional(),
  TOLLGATE_PROFILE: text.default(USUAL_PROFILE),
  TOLLGATE_MODE: oneOf('enforce', 'shadow').default('enforce'),
  TOLLGATE_QUERY_GUARD: oneOf('enforce', 'report').default('enforce'),
  TOLLGATE_ASSUME_REWRITE: flag.default(false),
  TOLLGATE_PROVE_REWRITE: flag.default(false),
  TOLLGATE_ON_REDIS_FAILURE: oneOf('deny', 'allow-known').default('deny'),
  TOLLGATE_REDIS_TIMEOUT_MS: wholeNumber(10, 60_000).default(150),
  TOLLGATE_HISTORY_DAYS: wholeNumber(0, MOST_HISTORY_DAYS).default(400),
  TOLLGATE_WORKERS: wholeNumber(1, 64).default(1),
  TOLLGATE_DRAIN_MS: wholeNumber(0, 600_000).default(2500),
  TOLLGATE_GRACE_MS: wholeNumber(0, 3_600_000).default(20_000),
  TOLLGATE_LOG_LEVEL: oneOf('debug', 'info', 'warn', 'error', 'silent').default('info'),
});

export type Variables = z.output<typeof VARIABLES>;

export const VARIABLE_NAMES = [...Object.keys(VARIABLES.shape), ...Object.keys(SECRETS).map((name) => `${name}_FILE`)];
