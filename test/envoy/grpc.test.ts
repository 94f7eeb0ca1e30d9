// What we rely on in grpc-js's server, tried with its client, and with plain HTTP/2 for what that would never send.
import { once } from 'node:events';
import { connect, constants } from 'node:http2';
import { createConnection } from 'node:net';
import { promisify } from 'node:util';
import { compressionAlgorithms, makeGenericClientConstructor, status } from '@grpc/grpc-js';
import { service as health } from 'grpc-health-check';
import { expect, it, onTestFinished } from 'vitest';
import { authzProtos } from '../../src/envoy/wire/protos.ts';
import { withCodec } from '../../src/sidecar/grpc/codec.ts';
import { Conversation } from '../../src/sidecar/grpc/conversation.ts';
import { serveGrpc } from '../../src/sidecar/grpc/server.ts';
import { clientOf } from '../support/grpc-client.ts';
import { loopback } from '../support/resources.ts';

const PATH = '/test.Echo/Echo';
const LARGEST = 1 << 20;
const same = (bytes) => bytes;
const ECHO = {
  path: PATH,
  requestStream: true,
  responseStream: true,
  requestSerialize: same,
  responseDeserialize: same,
};

function refusingPoison(bytes) {
  if (bytes.toString() === 'poison') throw new Error('a secret');
  return bytes;
}

async function startEcho(host = '127.0.0.1') {
  const echo = { calls: [], read: 0, finished: 0, address: { ...(await loopback()), host } };
  async function Echo(call) {
    echo.calls.push(call);
    const client = new Conversation(call);
    for (let bytes = await client.read(); bytes; bytes = await client.read()) {
      echo.read++;
      await client.send(bytes);
    }
    call.end();
    echo.finished++;
  }
  const methods = { Echo: withCodec(ECHO, refusingPoison) };
  const service = { name: 'test.Echo', protos: authzProtos, methods, handlers: { Echo }, largestMessage: LARGEST };
  const server = await serveGrpc([service], echo.address, 'SETTING', undefined);
  onTestFinished(server.abort);

  const client = (definition = { Echo: ECHO }, options = {}, address = echo.address) =>
    clientOf(makeGenericClientConstructor(definition, 'Service'), address, options);
  function plain(headers = {}) {
    echo.socket = createConnection(echo.address);
    const session = connect('http://echo', { createConnection: () => echo.socket }).on('error', () => {});
    onTestFinished(() => session.destroy());
    const all = { ':method': 'POST', ':path': PATH, 'content-type': 'application/grpc', ...headers };
    return session.request(all, { endStream: false }).on('error', () => {});
  }
  return Object.assign(echo, { server, service, client, plain });
}

async function converse(stream, messages) {
  const heard = [];
  const ended = new Promise((resolve) => stream.on('status', resolve));
  const drained = new Promise((resolve) => stream.on('end', resolve).on('error', resolve));
  stream.on('data', (bytes) => heard.push(bytes.toString('latin1')));
  for (const message of messages) stream.write(Buffer.from(message, 'latin1'));
  stream.end();
  const [{ code, details }] = await Promise.all([ended, drained]);
  return { heard, code, details };
}

/** Writes each piece when the last has left, until none leaves during two pings. Returns how many did. */
async function fill(stream, piece, most) {
  let sent = 0;
  const write = () => stream.write(piece, (error) => !error && ++sent < most && !stream.closed && write());
  write();
  await once(stream, 'response');
  for (let before = -1; before < sent; ) {
    before = sent;
    for (const _ of [1, 2]) await promisify(stream.session.ping.bind(stream.session))();
  }
  return sent;
}

it.each(['identity', 'gzip', 'deflate'])('carries messages of every size, sent as %s', async (coding) => {
  const echo = await startEcho();
  const client = echo.client(undefined, { 'grpc.default_compression_algorithm': compressionAlgorithms[coding] });
  const messages = [0, 1, 16_379, 16_384, 70_000, LARGEST, 0, 3].map((size, i) => String(i).repeat(size));
  expect(await converse(client.Echo(), messages)).toEqual({ heard: messages, code: status.OK, details: 'OK' });
  expect(await converse(client.Echo(), [])).toMatchObject({ heard: [], code: status.OK });
});

it.each([
  ['a message that cannot be decoded', 'poison', status.INTERNAL, 'identity'],
  ['a message past the limit', 'x'.repeat(LARGEST + 1), status.RESOURCE_EXHAUSTED, 'identity'],
  ['a message that expands past the limit', 'x'.repeat(LARGEST + 1), status.RESOURCE_EXHAUSTED, 'gzip'],
])('%s ends its own call with an error, and no other', async (_, message, code, coding) => {
  const echo = await startEcho();
  const client = echo.client(undefined, { 'grpc.default_compression_algorithm': compressionAlgorithms[coding] });
  const other = client.Echo();
  expect(await converse(client.Echo(), [message, 'after'])).toEqual({
    heard: [],
    code,
    details: expect.not.stringContaining('secret'),
  });
  expect(await converse(client.Echo(), ['before', message])).toMatchObject({ code });
  expect(await converse(other, ['fine'])).toMatchObject({ heard: ['fine'], code: status.OK });
});

it.each(['NGHTTP2_NO_ERROR', 'NGHTTP2_CANCEL', 'NGHTTP2_INTERNAL_ERROR'])(
  'reads no further for a client that does not read, and lets go of it after a reset with %s',
  async (code) => {
    const echo = await startEcho();
    const stream = echo.plain().pause();
    const frame = Buffer.alloc(16_005);
    frame.writeUInt32BE(16_000, 1);
    await fill(stream, frame, 1000);
    expect(echo.read).toBeLessThan(50);

    // The frame is written by hand, since Node's own close would wait for the piece that cannot leave.
    echo.socket.write(Buffer.from([0, 0, 4, 3, 0, 0, 0, 0, stream.id, 0, 0, 0, constants[code]]));
    await expect.poll(() => echo.finished).toBe(1);
  },
);

it('a drain finishes the calls in flight and takes no more, and an abort never looks like a clean end', async () => {
  const echo = await startEcho();
  const [finishing, stuck] = [echo.client().Echo(), echo.client().Echo()];
  await expect.poll(() => echo.calls.length).toBe(2);
  const drained = echo.server.drain();
  expect(await converse(finishing, ['last'])).toMatchObject({ heard: ['last'], code: status.OK });
  expect(await converse(echo.client().Echo(), ['late'])).toMatchObject({ code: status.UNAVAILABLE });

  const failed = once(stuck.resume(), 'error');
  echo.server.abort();
  expect((await failed)[0].code).not.toBe(status.OK);
  await drained;
});

it('health can be checked, listed and watched', async () => {
  const echo = await startEcho();
  const client = echo.client(health);
  const watch = client.Watch({ service: 'test.Echo' }).on('error', () => {});
  expect(await once(watch, 'data')).toEqual([{ status: 'NOT_SERVING' }]);
  echo.server.setServing(true);
  expect(await once(watch, 'data')).toEqual([{ status: 'SERVING' }]);
  watch.cancel();

  const ask = (method, request) => promisify(client[method].bind(client))(request);
  expect(Object.keys((await ask('List', {})).statuses).sort()).toEqual(['', 'test.Echo']);
  for (const service of ['other', 'x'.repeat(70_000)])
    await expect(ask('Check', { service })).rejects.toMatchObject({ code: status.NOT_FOUND });
});

it('listens on a name, and says which setting to change when its address is taken', async () => {
  const echo = await startEcho('localhost');
  const address = { ...echo.address, host: '127.0.0.1' };
  expect(await converse(echo.client(undefined, {}, address).Echo(), ['x'])).toMatchObject({ heard: ['x'] });
  await expect(serveGrpc([echo.service], address, 'SETTING')).rejects.toThrow(/already in use.*SETTING/);
});
