// Whether a proxy's TCP and TLS-passthrough servers still take connections under our policies.

import { once } from 'node:events';
import { connect } from 'node:tls';
import { onTestFinished } from 'vitest';
import { startEnvoy } from '../../../src/cli/up/processes.ts';
import { ENVOY_VERSION, pinnedEnvoy } from '../../../src/cli/up/programs.ts';
import { envoyAddress } from '../../../src/envoy/config/clusters.ts';
import { typed } from '../../../src/envoy/config/filters.ts';
import { loopback } from '../../support/resources.ts';
import { recorded } from './recordings.ts';

const POLICIES = /^envoy\.filters\.network\.(rbac|ext_authz)$/;
const ECHO = { name: 'echo', typed_config: typed('envoy.extensions.filters.network.echo.v3.Echo', {}) };
const READS_SNI = {
  name: 'sni',
  typed_config: typed('envoy.extensions.filters.listener.tls_inspector.v3.TlsInspector', {}),
};

/** Runs each recorded TCP chain's policies in Envoy, before an echo. Gives `open` or `closed` for each port. */
export async function tcpServers(name, target, variant = undefined) {
  const { listeners: chains, clusters: known } = recorded(name, target, variant).proxies.tcp;
  const servers = [];
  for (const { name: listener, filter_chains } of chains) {
    const [chain] = filter_chains;
    const port = chain.filter_chain_match?.destination_port ?? Number(/[_|](\d+)/.exec(chain.name ?? listener)[1]);
    const address = await loopback();
    const policies = JSON.parse(
      JSON.stringify(chain.filters.filter((each) => POLICIES.test(each.name))),
      (key, value) => (key === 'destination_port' && value === port ? address.port : value),
    );
    servers.push({ port, address, filters: [...policies, ECHO] });
  }
  const listeners = servers.map(({ address, filters }) => ({
    address: envoyAddress(address),
    listener_filters: [READS_SNI],
    filter_chains: [{ filters }],
  }));
  // With no endpoint, a connection that is sent to Check is closed, as Tollgate would have it.
  const clusters = known.map((cluster) => ({ name: cluster.name }));
  const config = { static_resources: { listeners, clusters } };
  const envoy = await startEnvoy(pinnedEnvoy(ENVOY_VERSION), config, servers[0].address);
  onTestFinished(() => envoy.stop());

  const states = {};
  for (const { port, address } of servers) {
    // A TLS client cannot make sense of its own greeting, if that comes back.
    const [error] = await once(connect({ ...address, servername: 'db.example' }), 'error');
    states[port] = error.code.startsWith('ERR_SSL_') ? 'open' : 'closed';
  }
  return states;
}
