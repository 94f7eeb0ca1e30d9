import type { Command } from 'commander';
import { checkReadsBodies } from '../../envoy/config/filters.ts';
import type { EnvoyGatewayOptions } from '../../envoy/config/mesh/envoy-gateway.ts';
import { envoyGatewayObjects } from '../../envoy/config/mesh/envoy-gateway.ts';
import { servesTokenApi, TOKEN_API } from '../../envoy/config/routes.ts';
import { InputError } from '../../input/input-error.ts';
import { check, wholeNumber } from '../../input/lenient.ts';
import { collect, examples, tell } from '../terminal.ts';
import { dottedName, hostName, labelsOf, portOf, refOf, simpleName } from './names.ts';
import type { ProtectionFlags } from './shared-flags.ts';
import { addProtectionFlags, printObjects, protectionOptions, READ_BODIES } from './shared-flags.ts';

interface Flags extends ProtectionFlags {
  service?: string;
  port?: string;
  route?: string[];
  selector?: string[];
  host?: string[];
  gateway?: string;
  gatewayClass?: string;
  tlsSecret?: string;
  proxyNamespace: string;
  readBodies?: boolean;
  largestUpload: string;
}

export function addEnvoyGateway(meshConfig: Command): void {
  const command = meshConfig
    .command('envoy-gateway')
    .description('for Envoy Gateway')
    .addHelpText('after', examples('tollgate mesh-config envoy-gateway -n shop --service api --port 8200'))
    .option('--service <name>', "the API's Service, to print a route to")
    .option('--port <port>', 'the port of that Service')
    .option('--route <name>', 'an HTTPRoute of yours on --gateway, in place of --service (repeatable)', collect)
    .option('--host <name>', "a name of the API; with --route, each of that route's hostnames (repeatable)", collect)
    .option('--selector <label=value>', "the labels of the API's pods, which only the Gateway may then call", collect)
    .option('--gateway <[namespace/]name>', 'a Gateway that exists (default: print one for this API)')
    .option('--gateway-class <name>', 'the class of the printed Gateway (default: eg)')
    .option('--tls-secret <name>', 'a certificate, with which the printed Gateway serves HTTPS too')
    .option('--proxy-namespace <name>', 'where Envoy Gateway runs its proxies', 'envoy-gateway-system')
    .option(...READ_BODIES)
    .option('--largest-upload <MiB>', 'the longest request body, from 1 to 15, if bodies are read', '8');
  addProtectionFlags(command, "the API's").action((flags: Flags) => {
    const api = apiOf(flags);
    const options = protectionOptions(flags, 'port' in api ? `${api.name}-${api.port}` : api.join('-'));
    if (!('port' in api) && api.includes(options.name)) throw new InputError('--name: must differ from every --route');
    const mebibytes = check(wholeNumber(1, 15), flags.largestUpload, () => '--largest-upload: ');
    printObjects(
      envoyGatewayObjects({
        ...options,
        api,
        gateway: gatewayOf(flags),
        apiPods: flags.selector && labelsOf(flags.selector),
        hosts: [...new Set(flags.host?.map((host) => hostName(host, true)))],
        proxyNamespace: simpleName('--proxy-namespace', flags.proxyNamespace),
        largestBody: (flags.readBodies ?? checkReadsBodies(options.profile)) ? mebibytes * 2 ** 20 : undefined,
      }),
    );
    if (flags.route && !flags.host && servesTokenApi(options.profile))
      tell(
        `Without --host, ${TOKEN_API.paths} leads to Tollgate on every host of the Gateway that has no route of its own.`,
      );
    if (flags.gateway) tell("Envoy Gateway's default access log shows a secret in a URL. See docs/envoy-gateway.md.");
  });
}

function apiOf({ service, port, route, gateway }: Flags): EnvoyGatewayOptions['api'] {
  if (service && port && !route) return { name: simpleName('--service', service), port: portOf('--port', port) };
  if (route && gateway && !service && !port) return [...new Set(route.map((name) => dottedName('--route', name)))];
  throw new InputError('Name the API with --service and --port, or with --route and --gateway.');
}

function gatewayOf({ gateway, gatewayClass, tlsSecret, namespace }: Flags): EnvoyGatewayOptions['gateway'] {
  if (gateway === undefined) {
    return {
      className: dottedName('--gateway-class', gatewayClass ?? 'eg'),
      tlsSecret: tlsSecret && dottedName('--tls-secret', tlsSecret),
    };
  }
  if (gatewayClass || tlsSecret)
    throw new InputError('--gateway-class and --tls-secret are for a new Gateway, not for --gateway.');
  return refOf('--gateway', gateway, namespace);
}
