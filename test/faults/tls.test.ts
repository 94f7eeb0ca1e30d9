import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { createConnection } from 'node:net';
import { connect } from 'node:tls';
import { describe, expect, it, onTestFinished } from 'vitest';
import { answerJson } from '../support/api.ts';
import { newCertificates } from '../support/certificates.ts';
import { GOD, startStack } from '../support/stack.ts';
import { BOTH_ENVOYS } from '../support/versions.ts';

const { ca, cert, key } = newCertificates();
const stranger = newCertificates();
const SERVER = { TOLLGATE_TLS_CERT_FILE: cert, TOLLGATE_TLS_KEY_FILE: key };
const TRUST = { tlsCa: ca, tlsName: 'localhost' };

async function filteredThrough(options) {
  const stack = await startStack(options);
  onTestFinished(stack.stop);
  const reply = await stack.ask(await stack.token({ restricted_fields: ['metadata.cost'] }));
  return reply.status === 200 ? reply.json.items[0].metadata : reply.status;
}

describe.each(BOTH_ENVOYS)('between Envoy %s and Tollgate', (envoy) => {
  const mutual = {
    envoy,
    env: { ...SERVER, TOLLGATE_TLS_CLIENT_CA_FILE: ca },
    flags: { ...TRUST, tlsCert: cert, tlsKey: key },
  };

  it('TLS and mutual TLS work', async () => {
    expect(await filteredThrough({ envoy, env: SERVER, flags: TRUST })).toEqual({ title: 'Trail shoe' });
    expect(await filteredThrough(mutual)).toEqual({ title: 'Trail shoe' });
  });

  it("a client with a stranger's certificate, or none, is turned away", async () => {
    expect(
      await filteredThrough({ ...mutual, flags: { ...TRUST, tlsCert: stranger.cert, tlsKey: stranger.key } }),
    ).toBe(500);
    const edit = ({ config }) =>
      delete config.static_resources.clusters[1].transport_socket.typed_config.common_tls_context.tls_certificates;
    expect(await filteredThrough({ ...mutual, edit })).toBe(500);
  });

  it('a server under another name is not trusted', async () => {
    expect(await filteredThrough({ envoy, env: SERVER, flags: { ...TRUST, tlsName: 'other.example' } })).toBe(500);
  });
});

it('a client that speaks no HTTP/2 and then drops its connection does no harm', async () => {
  const stack = await startStack({ env: SERVER, flags: TRUST });
  onTestFinished(stack.stop);
  for (const address of [stack.tollgate.authz, stack.tollgate.rewrite]) {
    const socket = createConnection(address);
    const secure = connect({ socket, ca: readFileSync(ca), servername: 'localhost', allowHalfOpen: true });
    await once(
      secure.on('error', () => {}),
      'data',
    );
    await once(socket.resetAndDestroy(), 'close');
  }
  expect((await stack.ask(await stack.token({ restricted_fields: ['metadata.cost'] }))).status).toBe(200);
});

it("an https upstream's certificate is checked", async () => {
  const server = createServer({ cert: readFileSync(cert), key: readFileSync(key) }, answerJson({}));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const status = async (authority) => {
    const stack = await startStack({
      flags: { upstream: `https://127.0.0.1:${server.address().port}`, upstreamCa: authority },
    });
    return (await stack.ask(GOD).finally(stack.stop)).status;
  };
  expect([await status(ca), await status(stranger.ca)]).toEqual([200, 500]);
});
