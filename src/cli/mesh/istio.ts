import type { Command } from 'commander';
import { checkReadsBodies } from '../../envoy/config/filters.ts';
import { istioObjects, istioProvider } from '../../envoy/config/mesh/istio.ts';
import type { GatewayTraffic, IstioProxy } from '../../envoy/config/mesh/istio-proxies.ts';
import { ingressGateway, sidecar, USUAL_HTTP_PORTS, waypoint } from '../../envoy/config/mesh/istio-proxies.ts';
import type { ProtectionOptions } from '../../envoy/config/mesh/kubernetes.ts';
import { servesTokenApi, TOKEN_API } from '../../envoy/config/routes.ts';
import { parseTcpAddress } from '../../input/address.ts';
import { InputError } from '../../input/input-error.ts';
import { check, wholeNumber } from '../../input/lenient.ts';
import { collect, examples, tell } from '../terminal.ts';
import { dottedName, hostName, labelsOf, portOf, refOf, simpleName } from './names.ts';
import type { ProtectionFlags, TollgateFlags } from './shared-flags.ts';
import {
  addProtectionFlags,
  addTollgateFlags,
  meshOptions,
  printObjects,
  protectionOptions,
  READ_BODIES,
} from './shared-flags.ts';

interface Flags extends ProtectionFlags {
  provider: string;
}

interface GatewayFlags extends Flags {
  host: string[];
  selector?: string[];
  gateway?: string;
  port?: string[];
  passthrough?: string[];
  trustedHops: string;
}

const PROVIDER = [
  '--provider <name>',
  "the extension provider's name; each profile needs its own",
  'tollgate',
] as const;

export function addIstio(meshConfig: Command): void {
  const istio = meshConfig
    .command('istio')
    .description('for Istio: the provider once, and one of the others for each API');
  const target = (command: Command, owner: string) => addProtectionFlags(command, owner).option(...PROVIDER);

  addTollgateFlags(istio.command('provider'))
    .description("the extension provider, to merge into the mesh's config")
    .addHelpText('after', examples('tollgate mesh-config istio provider'))
    .option(...PROVIDER)
    .option(...READ_BODIES)
    .action((flags: TollgateFlags & { provider: string; readBodies?: boolean }) => {
      const options = meshOptions(flags);
      const readsBodies = flags.readBodies ?? checkReadsBodies(options.profile);
      printObjects([istioProvider(options, simpleName('--provider', flags.provider), readsBodies)]);
    });

  const atSidecar = istio
    .command('sidecar')
    .description("in the sidecars of the API's pods")
    .addHelpText('after', examples('tollgate mesh-config istio sidecar -n shop --selector app=api --port 8200'))
    .requiredOption('--selector <label=value>', "the labels of the API's pods (repeatable)", collect)
    .requiredOption('--port <port>', "the port of the API's container");
  target(atSidecar, "the API's").action((flags: Flags & { selector: string[]; port: string }) => {
    const labels = labelsOf(flags.selector);
    const options = protectionOptions(flags, [...Object.values(labels), flags.port].join('-'));
    printFor(options, flags, sidecar({ namespace: options.namespace, labels }, portOf('--port', flags.port)));
  });

  const atGateway = istio
    .command('gateway')
    .description('in an ingress gateway')
    .addHelpText('after', examples('tollgate mesh-config istio gateway -n istio-system --host api.example'))
    .requiredOption('--host <name>', 'a name of the API (repeatable), or "*" for all that the gateway serves', collect)
    .option('--selector <label=value>', "the labels of the gateway's pods (default: istio=ingressgateway)", collect)
    .option('--gateway <name>', 'a Gateway of the Gateway API, in place of --selector')
    .option(
      '--port <port>',
      `a port on which the gateway's pods serve the API (repeatable; default: ${USUAL_HTTP_PORTS.join(', ')})`,
      collect,
    )
    .option('--passthrough <host:port>', 'a TLS-passthrough server on one of those ports (repeatable)', collect)
    .option('--trusted-hops <count>', 'how many load balancers in front of the gateway add to X-Forwarded-For', '0');
  target(atGateway, "the gateway's").action((flags: GatewayFlags) => {
    if (flags.gateway && flags.selector) throw new InputError('Give --gateway or --selector, and not both.');
    const traffic = trafficOf(flags);
    const which = flags.gateway
      ? dottedName('--gateway', flags.gateway)
      : labelsOf(flags.selector ?? ['istio=ingressgateway']);
    const options = protectionOptions(flags, traffic.hosts[0] ?? flags.gateway ?? Object.values(which).join('-'));
    printFor(options, flags, ingressGateway(options.namespace, which, traffic));
    if (traffic.ports === 'all')
      tell("Without --port, these policies deny the gateway's TCP and TLS-passthrough servers. See docs/istio.md.");
    // The usual slip is the Service's port 80 for the pods' 8080, which guards nothing.
    if (flags.port)
      tell("The API is open on every other port of the gateway's pods, whose ports may differ from its Service's.");
  });

  const atWaypoint = istio
    .command('waypoint')
    .description("in the waypoint of the API's Service, in ambient mode")
    .addHelpText(
      'after',
      examples('tollgate mesh-config istio waypoint -n shop --service api --port 8200 --selector app=api'),
    )
    .requiredOption('--service <name>', "the API's Service")
    .requiredOption('--port <port>', 'the port of that Service')
    .requiredOption(
      '--selector <label=value>',
      "the labels of the API's pods, which only the waypoint may then call",
      collect,
    )
    .option('--waypoint <[namespace/]name>', "the waypoint's Gateway", 'waypoint');
  target(atWaypoint, "the API's").action(
    (flags: Flags & { service: string; port: string; selector: string[]; waypoint: string }) => {
      const options = protectionOptions(flags, `${flags.service}-${flags.port}`);
      const service = {
        namespace: options.namespace,
        name: simpleName('--service', flags.service),
        port: portOf('--port', flags.port),
        labels: labelsOf(flags.selector),
      };
      printFor(
        options,
        flags,
        waypoint(refOf('--waypoint', flags.waypoint, options.namespace), service, options.tollgate.clusterDomain),
      );
    },
  );
}

function trafficOf(flags: GatewayFlags): GatewayTraffic {
  // A policy cannot match both a wildcard and any port, so a caller could pass by adding a port.
  const named = [...new Set(flags.host.filter((host) => host !== '*').map((host) => hostName(host, false)))];
  if (named.some((host) => !host.includes('.')))
    throw new InputError('--host: must hold a dot, since Istio takes a single word for the name of a Service');

  const given = flags.port?.flatMap((list) => list.split(',')).map((port) => portOf('--port', port));
  const ports = given ? [...new Set(given)] : flags.fieldRules ? 'usual' : 'all';
  const guarded = ports === 'usual' ? USUAL_HTTP_PORTS : ports === 'all' ? [] : ports;
  const passthrough = (flags.passthrough ?? []).map((server) => {
    const { host, port } = parseTcpAddress(server.toLowerCase());
    if (!guarded.includes(port)) throw new InputError(`--passthrough: is only needed on a --port, and ${port} is none`);
    if (named.includes(host)) throw new InputError(`--passthrough: would leave the --host ${host} open`);
    return { host: dottedName('--passthrough', host), port };
  });

  const trustedHops = check(wholeNumber(0, 16), flags.trustedHops, () => '--trusted-hops: ');
  if (trustedHops > 0 && !flags.fieldRules)
    throw new InputError('--trusted-hops: needs the EnvoyFilter, which --no-field-rules leaves out');
  return { hosts: flags.host.includes('*') ? [] : named, ports, passthrough, trustedHops };
}

function printFor(options: ProtectionOptions, flags: Flags, proxy: IstioProxy): void {
  printObjects(istioObjects({ ...options, provider: simpleName('--provider', flags.provider) }, proxy));
  if (!options.fieldRules && servesTokenApi(options.profile))
    tell(`Without the EnvoyFilter, nothing routes ${TOKEN_API.paths} to Tollgate. See docs/istio.md.`);
}
