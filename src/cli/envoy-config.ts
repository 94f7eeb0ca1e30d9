import type { Command } from 'commander';
import { type BootstrapOptions, bootstrap } from '../envoy/config/bootstrap.ts';
import type { ClientTls } from '../envoy/config/clusters.ts';
import { toCommentedYaml } from '../envoy/config/commented-yaml.ts';
import { parseUpstream, type UpstreamFlags } from '../envoy/config/upstream.ts';
import type { Address } from '../input/address.ts';
import { dialable, parseAddress, parseTcpAddress } from '../input/address.ts';
import { InputError } from '../input/input-error.ts';
import { check, oneOf, parsed, wholeNumber } from '../input/lenient.ts';
import { parseDuration } from '../input/time.ts';
import { HTTP_AUTHZ_SETTING, loadSettings, type Settings } from '../settings/settings.ts';
import { doubledBasePath } from './profile/base-path.ts';
import { collect, examples, print, tell, warn } from './terminal.ts';

const DEFAULT_IDLE_TIMEOUT = '5min';

/** The flags that `up` has too. */
export interface ProxyFlags extends UpstreamFlags {
  listen: string;
  idleTimeout?: string;
  trustedHops?: string;
  checkOver?: string;
}

interface Flags extends ProxyFlags {
  authz?: string[];
  rewrite?: string[];
  admin?: string[];
  tlsCa?: string;
  tlsName?: string;
  tlsCert?: string;
  tlsKey?: string;
}

export function addProxyFlags(command: Command): Command {
  return command
    .option('--listen <address>', 'where Envoy takes requests', '127.0.0.1:8080')
    .option('--upstream-ca <file>', "who may sign an https upstream's certificate (default: the system's list)")
    .option(
      '--upstream-host <host>',
      'the Host that the API gets: "caller", "upstream" or a name (default: "caller" if --upstream has an address or a one-word name)',
    )
    .option(
      '--idle-timeout <duration>',
      'how long a request or reply may stay silent, or "never"',
      DEFAULT_IDLE_TIMEOUT,
    )
    .option('--trusted-hops <count>', 'how many load balancers in front of Envoy may set X-Forwarded-* headers', '0')
    .option('--check-over <transport>', 'how Envoy calls Check: grpc, or http, which is quicker', 'grpc');
}

export function addEnvoyConfig(program: Command): void {
  addProxyFlags(program.command('envoy-config').requiredOption('--upstream <url>', 'the API to protect'))
    .description('print a complete Envoy config for the current settings')
    .option(
      '--authz <address>',
      'where Envoy finds the authz service; repeat for each replica (default: TOLLGATE_AUTHZ_ADDR, or TOLLGATE_HTTP_AUTHZ_ADDR)',
      collect,
    )
    .option('--rewrite <address>', 'the same for the rewrite service (default: TOLLGATE_REWRITE_ADDR)', collect)
    .option('--admin <address>', 'the same for the token API (default: TOLLGATE_ADMIN_ADDR)', collect)
    .option('--tls-ca <file>', 'reach Tollgate over TLS, and trust this authority')
    .option('--tls-name <name>', "the name in Tollgate's certificate")
    .option('--tls-cert <file>', "Envoy's own certificate, for mutual TLS")
    .option('--tls-key <file>', 'the key of that certificate')
    .addHelpText(
      'after',
      examples('tollgate envoy-config --listen 0.0.0.0:8080 --upstream http://127.0.0.1:8200 > envoy.yaml'),
    )
    .action((flags: Flags) => {
      const settings = loadSettings(process.env);
      warn(...settings.profile.warnings);
      print(toCommentedYaml(bootstrap(bootstrapOptions(settings, flags))).trimEnd());
    });
}

const idleTimeout = parsed((source) => (/^never$/i.test(source) ? 0 : parseDuration(source))).refine(
  (seconds) => seconds <= 7 * 86_400,
  'must be at most 7d, or "never"',
);

export const transportOf = ({ checkOver }: Pick<Flags, 'checkOver'>) =>
  check(oneOf('grpc', 'http'), checkOver ?? 'grpc', () => '--check-over: ');

export function bootstrapOptions(settings: Settings, flags: Flags): BootstrapOptions {
  const checkOver = transportOf(flags);
  if (checkOver === 'http' && settings.proveRewrite)
    throw new InputError('--check-over http: cannot give the proof that TOLLGATE_PROVE_REWRITE asks for');
  const own = { ...settings.addresses, ...(checkOver === 'http' && { authz: settings.httpAuthzAddress }) };
  function replicas(service: 'authz' | 'rewrite' | 'admin'): Address[] {
    if (flags[service]) return flags[service].map(parseAddress);
    if (own[service]) return [dialable(own[service])];
    throw new InputError(`--check-over http: needs ${HTTP_AUTHZ_SETTING}, or --authz with that address`);
  }
  const upstream = parseUpstream(flags);
  tell(...doubledBasePath(settings.profile.router, upstream.basePath));
  return {
    listen: parseTcpAddress(flags.listen),
    idleSeconds: check(idleTimeout, flags.idleTimeout ?? DEFAULT_IDLE_TIMEOUT, () => '--idle-timeout: '),
    trustedHops: check(wholeNumber(0, 16), flags.trustedHops ?? 0, () => '--trusted-hops: '),
    upstream,
    profile: settings.profile,
    redisTimeoutMs: settings.redisTimeoutMs,
    workers: settings.workers,
    checkOver,
    provesRewrite: settings.proveRewrite,
    authz: replicas('authz'),
    rewrite: replicas('rewrite'),
    admin: replicas('admin'),
    grpcTls: grpcTlsOf(settings, flags),
  };
}

function grpcTlsOf({ grpcTls }: Settings, { tlsCa, tlsName, tlsCert, tlsKey }: Flags): ClientTls | undefined {
  if (!grpcTls && !tlsCa && !tlsName && !tlsCert && !tlsKey) return undefined;
  if (!tlsCa || !tlsName) throw new InputError('To reach Tollgate over TLS, Envoy needs --tls-ca and --tls-name.');
  if ((grpcTls?.ca || tlsCert || tlsKey) && !(tlsCert && tlsKey)) {
    throw new InputError('For mutual TLS, Envoy needs --tls-cert and --tls-key.');
  }
  return { caFile: tlsCa, serverName: tlsName, certFile: tlsCert, keyFile: tlsKey };
}
