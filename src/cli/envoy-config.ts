import type { Command } from 'commander';
import { type BootstrapOptions, bootstrap } from '../envoy/bootstrap.ts';
import type { ClientTls } from '../envoy/clusters.ts';
import { toCommentedYaml } from '../envoy/commented-yaml.ts';
import { parseUpstream } from '../envoy/upstream.ts';
import { dialable, parseAddress, parseTcpAddress } from '../http/address.ts';
import { InputError } from '../input/input-error.ts';
import { loadSettings, type Settings } from '../settings/settings.ts';
import { collect, examples, print } from './terminal.ts';

export const DEFAULT_LISTEN = '127.0.0.1:8080';

interface Flags {
  listen: string;
  upstream: string;
  upstreamCa?: string | undefined;
  authz?: string[];
  rewrite?: string[];
  admin?: string[];
  tlsCa?: string;
  tlsName?: string;
  tlsCert?: string;
  tlsKey?: string;
}

export function addEnvoyConfig(program: Command): void {
  program
    .command('envoy-config')
    .description('print a complete Envoy config for the current settings')
    .option('--listen <address>', 'where Envoy takes requests', DEFAULT_LISTEN)
    .requiredOption('--upstream <url>', 'the API to protect')
    .option('--upstream-ca <file>', "who may sign an https upstream's certificate (default: the system's list)")
    .option(
      '--authz <address>',
      'where Envoy finds the authz service; repeat for each replica (default: TOLLGATE_AUTHZ_ADDR)',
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
    .action((flags: Flags) =>
      print(toCommentedYaml(bootstrap(bootstrapOptions(loadSettings(process.env), flags))).trimEnd()),
    );
}

export function bootstrapOptions(settings: Settings, flags: Flags): BootstrapOptions {
  const replicas = (service: 'authz' | 'rewrite' | 'admin') =>
    flags[service]?.map(parseAddress) ?? [dialable(settings.addresses[service])];
  return {
    listen: parseTcpAddress(flags.listen),
    upstream: parseUpstream(flags.upstream, flags.upstreamCa),
    profile: settings.profile,
    redisTimeoutMs: settings.redisTimeoutMs,
    workers: settings.workers,
    authz: replicas('authz'),
    rewrite: replicas('rewrite'),
    admin: replicas('admin'),
    grpcTls: grpcTlsOf(settings, flags),
  };
}

function grpcTlsOf({ grpcTls }: Settings, { tlsCa, tlsName, tlsCert, tlsKey }: Flags): ClientTls | undefined {
  if (!grpcTls && !tlsCa && !tlsName && !tlsCert && !tlsKey) return undefined;
  if (!tlsCa || !tlsName) throw new InputError('To reach Tollgate over TLS, Envoy needs --tls-ca and --tls-name.');
  if ((grpcTls?.clientCa || tlsCert || tlsKey) && !(tlsCert && tlsKey)) {
    throw new InputError('For mutual TLS, Envoy needs --tls-cert and --tls-key.');
  }
  return { caFile: tlsCa, serverName: tlsName, certFile: tlsCert, keyFile: tlsKey };
}
