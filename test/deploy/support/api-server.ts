// A real Kubernetes API server on loopback. It has no controller and no node, so no pod runs.

import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { chmodSync } from 'node:fs';
import { afterAll, beforeAll } from 'vitest';
import { stringify } from 'yaml';
import { Child } from '../../../src/cli/up/child.ts';
import { accepts } from '../../../src/cli/up/machine.ts';
import { fromConda } from '../../servers/programs.ts';
import { newCertificates } from '../../support/certificates.ts';
import { loopback, scratchFile, scratchFolder } from '../../support/resources.ts';
import { run, tool } from './tools.ts';

const asFlags = (values) => Object.entries(values).map(([name, value]) => `--${name}=${value}`);

async function startEtcd() {
  const [address, peer] = [await loopback(), await loopback()];
  const [url, peerUrl] = [address, peer].map(({ port }) => `http://127.0.0.1:${port}`);
  const flags = asFlags({
    'data-dir': scratchFolder(),
    'listen-client-urls': url,
    'advertise-client-urls': url,
    'listen-peer-urls': peerUrl,
    'initial-advertise-peer-urls': peerUrl,
    'initial-cluster': `default=${peerUrl}`,
  });
  return { url, child: await new Child('etcd', fromConda('etcd=3.4.16', 'etcd'), flags).until(() => accepts(address)) };
}

function kubeconfigOf(server, authority, token) {
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'test', cluster: { server, 'certificate-authority': authority } }],
    users: [{ name: 'test', user: { token } }],
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
    'current-context': 'test',
  };
  const path = scratchFile('kubeconfig', stringify(config));
  chmodSync(path, 0o600);
  return path;
}

/** One cluster for a file's tests. */
export function useApiServer() {
  const cluster = {};
  const children = [];
  beforeAll(async () => {
    const [etcd, { port }, tls, token] = [await startEtcd(), await loopback(), newCertificates(), randomUUID()];
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const accountKey = scratchFile('account.key', privateKey.export({ type: 'pkcs1', format: 'pem' }));
    const flags = asFlags({
      'etcd-servers': etcd.url,
      'bind-address': '127.0.0.1',
      'advertise-address': '127.0.0.1',
      'secure-port': port,
      'endpoint-reconciler-type': 'none',
      'tls-cert-file': tls.cert,
      'tls-private-key-file': tls.key,
      'token-auth-file': scratchFile('tokens.csv', `${token},admin,admin,system:masters`),
      'service-account-issuer': 'https://kubernetes.default.svc',
      'service-account-key-file': accountKey,
      'service-account-signing-key-file': accountKey,
      'service-cluster-ip-range': '10.0.0.0/24',
    });
    const server = new Child('kube-apiserver', fromConda('kubernetes-server=1.34.3', 'kube-apiserver'), flags);
    children.push(server, etcd.child);
    cluster.kubeconfig = kubeconfigOf(`https://127.0.0.1:${port}`, tls.ca, token);
    const options = ['--kubeconfig', cluster.kubeconfig, '--cache-dir', scratchFolder()];
    cluster.kubectl = (...args) => run(tool('kubectl'), [...options, ...args]);
    await server.until(async () => (await cluster.kubectl('get', '--raw', '/readyz')).code === 0);
  }, 600_000);
  afterAll(() => Promise.all(children.map((child) => child.stop('SIGKILL'))));
  return cluster;
}
