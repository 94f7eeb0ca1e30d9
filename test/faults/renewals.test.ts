// Certificates that are renewed while Tollgate runs.

import { X509Certificate } from 'node:crypto';
import { copyFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { expect, it, onTestFinished } from 'vitest';
import { newAuthority, newCertificates, WAYS_TO_RENEW } from '../support/certificates.ts';
import { tally } from '../support/client.ts';
import { scratchFolder } from '../support/resources.ts';
import { startStack } from '../support/stack.ts';
import { command, startTlsCluster } from './topologies.ts';
import { atOnce, FAULT, LANES, startTraffic } from './traffic.ts';

const text = (path) => readFileSync(path, 'utf8');
const serialOf = ({ cert }) => new X509Certificate(text(cert)).serialNumber;

/** Envoy keeps the first certificate, and trusts its authority. */
async function startWithTls() {
  const [authority, folder] = [newAuthority(), scratchFolder()];
  const issue = () => newCertificates(undefined, authority);
  const first = issue();
  const files = { cert: join(folder, 'cert'), key: join(folder, 'key'), ca: join(folder, 'ca') };
  for (const part of Object.keys(files)) copyFileSync(first[part], files[part]);
  const stack = await startStack({
    env: {
      TOLLGATE_TLS_CERT_FILE: files.cert,
      TOLLGATE_TLS_KEY_FILE: files.key,
      TOLLGATE_TLS_CLIENT_CA_FILE: files.ca,
    },
    flags: { tlsCa: first.ca, tlsName: 'localhost', tlsCert: first.cert, tlsKey: first.key },
  });
  onTestFinished(stack.stop);

  /** The serial number of each port's certificate, if it answers this client. */
  const served = (client = first) =>
    Promise.all(
      ['authz', 'rewrite', 'http_authz'].map(async (port) => {
        const identity = { ca: text(first.ca), cert: text(client.cert), key: text(client.key) };
        const socket = connect({ ...stack.tollgate[port], ...identity, ALPNProtocols: ['h2', 'http/1.1'] });
        const answer = new Promise((resolve) => {
          socket.on('error', () => {}).on('close', () => resolve('turned away'));
          socket.once('data', () => resolve(socket.getPeerCertificate().serialNumber));
        });
        if (port === 'http_authz') socket.write('GET /readyz HTTP/1.1\r\n\r\n');
        return answer.finally(() => socket.destroy());
      }),
    );
  const warnings = () => stack.tollgate.logs().filter(({ event }) => event === 'tls_not_renewed');
  return { stack, files, first, issue, served, warnings };
}

const onEachPort = (value) => Array(3).fill(value);

it('a pair is served on every port once it is overwritten, renamed into place or linked anew, and no request fails', async () => {
  const { stack, files, issue, served } = await startWithTls();
  const traffic = await startTraffic(stack);
  for (const [way, put] of Object.entries(WAYS_TO_RENEW)) {
    const renewed = issue();
    for (const part of ['cert', 'key']) put(renewed[part], files[part]);
    await expect.poll(served, { message: way }).toEqual(onEachPort(serialOf(renewed)));
  }
  expect((await traffic.finish([])).overcharge).toBe(0);
  const { ask } = await stack.addEnvoy();
  expect((await ask(await stack.token({ restricted_fields: ['metadata.cost'] }))).outcome).toBe('200');
});

it('a new authority for clients takes the place of the old', async () => {
  const { files, first, served } = await startWithTls();
  const other = newCertificates();
  expect(await served(other)).toEqual(onEachPort('turned away'));
  copyFileSync(other.ca, files.ca);
  await expect.poll(() => served(other)).toEqual(onEachPort(serialOf(first)));
  expect(await served(first)).toEqual(onEachPort('turned away'));
});

it('bad files are logged without their key, and the old ones stay until good ones come', async () => {
  const { stack, files, first, issue, served, warnings } = await startWithTls();
  const renewed = issue();
  const steps = [
    () => copyFileSync(renewed.key, files.key),
    () => writeFileSync(files.cert, text(renewed.cert) + text(first.ca).slice(0, 200)),
    () => [writeFileSync(files.ca, ''), copyFileSync(renewed.cert, files.cert)],
    () => renameSync(files.ca, `${files.ca}.gone`),
  ];
  for (const [i, step] of steps.entries()) {
    step();
    await expect.poll(warnings).toHaveLength(i + 1);
    expect(await served()).toEqual(onEachPort(serialOf(first)));
  }
  copyFileSync(first.ca, files.ca);
  await expect.poll(served).toEqual(onEachPort(serialOf(renewed)));
  expect(stack.tollgate.child.output).not.toContain(text(renewed.key).split('\n')[1]);
});

it('Redis is shown the renewed client certificate, and trusted by the renewed authority', async () => {
  const stack = await startStack({ startRedis: startTlsCluster });
  onTestFinished(stack.stop);
  const secret = await stack.token({ requests_limit: ['1MM'] });
  const { ca, cert, key } = newCertificates('DNS:localhost');
  await command(stack.redis, 'CONFIG', 'SET', 'tls-ca-cert-file', ca, 'tls-cert-file', cert, 'tls-key-file', key);
  await command(stack.redis, 'CLIENT', 'KILL', 'TYPE', 'normal');
  const outcomes = async () => tally(await atOnce(() => stack.ask(secret)));
  await expect.poll(outcomes).toEqual({ [FAULT]: LANES });

  for (const [part, path] of Object.entries({ CA: ca, CERT: cert, KEY: key }))
    copyFileSync(path, stack.settings[`REDIS_SECURITY_TLS_${part}_FILE`]);
  await expect.poll(outcomes).toEqual({ 200: LANES });
});
