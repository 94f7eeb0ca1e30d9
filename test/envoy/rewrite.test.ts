import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { answerJson, HIDDEN, product } from '../support/api.ts';
import { SEARCH, useStack } from '../support/stack.ts';
import { BODY_MODES, ENVOYS } from '../support/versions.ts';

const FULL = JSON.stringify({ items: Array.from({ length: 2000 }, (_, i) => product(i)) });
const FILTERED = FULL.replaceAll(`,"cost":"${HIDDEN}"`, '');
const ONE = JSON.stringify({ items: [product()] });
const ONE_FILTERED = ONE.replace(`,"cost":"${HIDDEN}"`, '');

/** Sends the body in pieces, with a pause after each so that Envoy does not join them. */
function answerInPieces(body, count, headers = {}, trailers = undefined) {
  return async (_request, response) => {
    response.writeHead(200, { 'content-type': 'application/json', ...headers });
    const bytes = Buffer.from(body);
    const size = Math.ceil(bytes.length / count);
    for (let at = 0; at < bytes.length; at += size) {
      response.write(bytes.subarray(at, at + size));
      await sleep(3);
    }
    if (trailers) response.addTrailers(trailers);
    response.end();
  };
}

describe.each(ENVOYS.flatMap((envoy) => BODY_MODES.map((mode) => [envoy, mode])))(
  'through Envoy %s in %s mode',
  (envoy, mode) => {
    const stack = useStack({
      envoy,
      edit({ rewrite, manager, config }) {
        rewrite.processing_mode.response_body_mode = mode;
        manager.http_protocol_options = { enable_trailers: true };
        config.static_resources.clusters[0].http_protocol_options = { enable_trailers: true };
      },
    });
    let secret = '';
    beforeAll(async () => {
      secret = await stack.token({ restricted_fields: ['metadata.cost'] });
    });
    const replyTo = (answer, options = {}) => {
      stack.api.answer = answer;
      return stack.ask(secret, SEARCH, options);
    };

    it('a hidden field goes, and every other byte stays', async () => {
      const body = (cost) =>
        `{"z":1,"items":[{"metadata":{"n":9007199254740993,${cost}"p":1.10,"e":[],"2":"\\u00e9é"}}]}`;
      expect((await replyTo(answerJson(body(`"c\\u006fst":"${HIDDEN}",`)))).text).toBe(body(''));
    });

    it('allowed_fields keeps only what it lists, and the uuid', async () => {
      const item = { ...product(), indexed_metadata: { a: HIDDEN }, highlights: { b: HIDDEN }, score: 1 };
      stack.api.answer = answerJson({ total_hits: 1, suggests: [HIDDEN], subresults: { a: { items: [item] } } });
      const reply = await stack.ask(await stack.token({ allowed_fields: ['metadata', '!metadata.cost'] }));
      const kept = { uuid: item.uuid, metadata: { title: 'Trail shoe' }, score: 1 };
      expect(reply.json).toEqual({ total_hits: 1, subresults: { a: { items: [kept] } } });
    });

    it('the reply is private, with no stale length, ETag or digest', async () => {
      const stale = {
        etag: '"1"',
        'content-digest': 'sha-256=:x:',
        'accept-ranges': 'bytes',
        'cdn-cache-control': 'max-age=9',
      };
      const { headers, text } = await replyTo(
        answerJson(ONE, 200, { ...stale, 'cache-control': 'public, max-age=60, s-maxage=60' }),
      );
      expect(headers['cache-control']).toBe('private, max-age=60');
      expect(Object.keys(stale).filter((name) => name in headers)).toEqual([]);
      expect(Number(headers['content-length'] ?? text.length)).toBe(ONE_FILTERED.length);
    });

    it.each([
      ['identity', (text) => text],
      ['gzip', gzipSync],
      ['deflate', deflateSync],
      ['deflate', deflateRawSync],
      ['br', brotliCompressSync],
    ])('%s is read, whole or in pieces', async (coding, compress) => {
      const headers = { 'content-encoding': coding };
      for (const answer of [answerJson(compress(FULL), 200, headers), answerInPieces(compress(FULL), 9, headers)]) {
        const reply = await replyTo(answer);
        expect(reply.text).toBe(FILTERED);
        expect(reply.headers['content-encoding']).toBeUndefined();
      }
    });

    it.each([
      ['application/vnd.api+json; charset=UTF-8', `\ufeff${ONE}`, ONE_FILTERED],
      ['application/x-ndjson', `${ONE}\r\n\n${ONE}\n`, `${ONE_FILTERED}\r\n\n${ONE_FILTERED}\n`],
      ['application/json', '12', '12'],
      ['text/plain', '', ''],
    ])('%s is read', async (type, body, expected) => {
      expect(await replyTo(answerJson(body, 200, { 'content-type': type }))).toMatchObject({
        status: 200,
        text: expected,
      });
    });

    it('a reply with trailers is filtered, and loses them', async () => {
      const reply = await replyTo(answerInPieces(gzipSync(ONE), 3, { 'content-encoding': 'gzip' }, { digest: HIDDEN }));
      expect(reply).toMatchObject({ text: ONE_FILTERED, isComplete: true });
      expect(reply.trailers).toEqual({});
    });

    it.each([
      ['GET', 204],
      ['GET', 304],
      ['HEAD', 200],
    ])('%s with %i has no body to filter', async (method, status) => {
      const reply = await replyTo((_, response) => response.writeHead(status, { etag: '"1"' }).end(), { method });
      expect(reply).toMatchObject({ status, text: '', isComplete: true });
      expect(reply.headers.etag).toBeUndefined();
    });

    it.each([
      ['another type', 200, { 'content-type': 'text/html' }],
      ['another charset', 200, { 'content-type': 'application/json; charset=utf-16' }],
      ['an unknown coding', 200, { 'content-encoding': 'zstd' }],
      ['two codings', 200, { 'content-encoding': 'gzip, br' }],
      ['a part', 206, {}],
    ])('%s is a fault that a page can read', async (_, status, headers) => {
      const reply = await replyTo(answerJson(ONE, status, { ...headers, 'access-control-allow-origin': '*' }));
      expect(reply.outcome).toBe('500 unfilterable');
      expect(reply.headers['access-control-allow-origin']).toBe('*');
      expect(reply.headers['content-encoding']).toBeUndefined();
    });

    it.each([
      ['broken JSON', answerJson(`{"items":[{"metadata":{title:"${HIDDEN}"}}]}`)],
      ['JSON cut short', answerJson(ONE.slice(0, -4))],
      ['text after the JSON', answerJson(`${ONE} ${HIDDEN}`)],
      ['JSON that breaks late', answerInPieces(`${FULL.slice(0, -2)} ${HIDDEN}`, 9)],
      ['JSON cut short before trailers', answerInPieces(ONE.slice(0, -4), 2, {}, { a: 'b' })],
      ['nesting past 512', answerJson(`${'['.repeat(513)}"${HIDDEN}"${']'.repeat(513)}`)],
      ['gzip that is not', answerJson(ONE, 200, { 'content-encoding': 'gzip' })],
      ['gzip cut short', answerJson(gzipSync(ONE).subarray(0, -5), 200, { 'content-encoding': 'gzip' })],
      ['gzip that is not declared', answerJson(gzipSync(ONE, { level: 0 }))],
    ])('%s is a fault or an aborted stream', async (_, answer) => {
      const reply = await replyTo(answer);
      expect(reply.text).not.toContain(HIDDEN);
      expect(reply.isComplete ? reply.outcome : 'aborted').toMatch(/^(500 unfilterable|aborted)$/);
    });

    it('an error in JSON is filtered, and any other is replaced under the same status', async () => {
      expect(await replyTo(answerJson(ONE, 409))).toMatchObject({ status: 409, text: ONE_FILTERED });
      const reply = await replyTo(
        answerJson(`<p>${HIDDEN}</p>`, 503, { 'content-type': 'text/html', 'retry-after': '7' }),
      );
      expect(reply.json).toEqual({ message: 'Service Unavailable', code: 503, reason: 'upstream_error' });
      expect(reply).toMatchObject({ status: 503, headers: { 'retry-after': '7', 'content-type': 'application/json' } });
    });

    it('a replaced error keeps its limit headers, however many pieces its body had', async () => {
      stack.api.answer = async (_, response) => {
        response.writeHead(404, { 'content-type': 'text/html', 'x-debug': HIDDEN }).write(HIDDEN);
        await sleep(5);
        response.addTrailers({ digest: HIDDEN });
        response.end(HIDDEN);
      };
      const reply = await stack.ask(await stack.token({ restricted_fields: ['a'], requests_limit: ['5'] }));
      expect([reply.outcome, reply.headers['ratelimit-remaining']]).toEqual(['404 upstream_error', '4']);
      expect(JSON.stringify(reply)).not.toContain(HIDDEN);
    });

    it('an error whose JSON is broken loses its body, and keeps what a client acts on', async () => {
      const headers = { 'retry-after': '7', 'x-ratelimit-reset': '9', 'set-cookie': ['a=1', 'b=2'] };
      const reply = await replyTo(answerJson(`{${HIDDEN}`, 429, headers));
      expect(reply).toMatchObject({ status: 429, headers });
      // In this mode alone, the headers have left before any of the body is seen.
      expect(reply.isComplete ? reply.outcome : mode).toMatch(/^(429 upstream_error|STREAMED)$/);
      expect(reply.text).not.toContain(HIDDEN);
    });

    it.each(['text/plain', 'application/json'])('a write whose %s cannot be read loses only that', async (type) => {
      const reply = await replyTo(
        answerJson(`Created ${HIDDEN}`, 201, { 'content-type': type, location: '/items/7' }),
        { method: 'PUT' },
      );
      expect(reply).toMatchObject({ status: 201, text: '', headers: { location: '/items/7' } });
      if (mode === 'STREAMED' && type === 'application/json') return;
      expect([reply.isComplete, reply.headers['x-tollgate-body'], reply.headers['content-type']]).toEqual([
        true,
        'removed',
        undefined,
      ]);
    });

    if (mode === 'FULL_DUPLEX_STREAMED') {
      it("a write's reply that breaks in a later piece still ends cleanly", async () => {
        stack.api.answer = answerInPieces(`${ONE}<b>Warning</b>`, 9);
        const reply = await stack.ask(secret, `${SEARCH}/items`, { method: 'PUT' });
        expect(reply).toMatchObject({ status: 200, text: '', isComplete: true });
      });
    }

    it('ranges and conditions do not reach the API', async () => {
      const headers = {
        range: 'bytes=60-',
        'if-range': '"1"',
        'if-none-match': '"1"',
        'if-match': '"1"',
        'if-modified-since': 'x',
      };
      await replyTo(answerJson(ONE), { headers: { ...headers, 'accept-encoding': 'zstd' } });
      expect(Object.keys(headers).filter((name) => name in stack.api.last.headers)).toEqual([]);
      expect(stack.api.last.headers['accept-encoding']).toBe('identity');
    });

    it('a write may not test an ETag, but may ask whether the thing exists', async () => {
      expect((await replyTo(answerJson(ONE), { method: 'PUT', headers: { 'if-match': '"1"' } })).outcome).toBe(
        '403 field_denied',
      );
      await replyTo(answerJson(ONE), { method: 'PUT', headers: { 'if-none-match': '*' } });
      expect(stack.api.last.headers['if-none-match']).toBe('*');
    });
  },
);
