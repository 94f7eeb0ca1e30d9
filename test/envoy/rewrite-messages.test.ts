import fc from 'fast-check';
import { expect, it } from 'vitest';
import { METADATA_NAMESPACE, ROUTE_ATTRIBUTE } from '../../src/envoy/contract.ts';
import { decodeProcessingRequest } from '../../src/envoy/wire/processing-request.ts';
import * as responses from '../../src/envoy/wire/processing-response.ts';
import { rewriteDefinition } from '../../src/envoy/wire/protos.ts';
import { SEED } from '../support/versions.ts';

const { requestSerialize, responseDeserialize } = rewriteDefinition.Process;
const bytes = fc
  .oneof(
    fc.uint8Array({ minLength: 1 }),
    fc.integer({ min: 100, max: 70_000 }).map((length) => new Uint8Array(length).fill(200)),
  )
  .map((each) => Buffer.from(each));
const name = fc.stringMatching(/^x-[a-z]{1,5}$/);
const headers = fc.array(
  fc.tuple(
    name,
    bytes.map((each) => each.toString('latin1')),
  ),
  { minLength: 1, maxLength: 3 },
);
const facts = fc.uniqueArray(fc.tuple(name, fc.string({ unit: 'grapheme' })), { selector: ([key]) => key });
const raw = ([key, value]) => ({ key, rawValue: Buffer.from(value, 'latin1') });
const struct = (pairs) => ({
  fields: {
    other: { numberValue: 1 },
    ...Object.fromEntries(pairs.map(([key, stringValue]) => [key, { stringValue }])),
  },
});
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: SEED, numRuns: 200 });

it('what is decoded by hand is what the .proto encodes', () => {
  const phase = fc.constantFrom(
    ...['Headers', 'Body', 'Trailers'].flatMap((part) => [`request${part}`, `response${part}`]),
  );
  holds(
    fc.record({ phase, headers, body: bytes, isEnd: fc.boolean(), facts, route: name, mode: fc.nat(4) }),
    (given) => {
      const [isBody, isTrailers] = [given.phase.endsWith('Body'), given.phase.endsWith('Trailers')];
      const map = { headers: given.headers.map(raw) };
      const message = requestSerialize({
        [given.phase]: { headers: map, trailers: map, body: given.body, endOfStream: given.isEnd },
        metadataContext: {
          filterMetadata: {
            before: struct([['a', 'b']]),
            [METADATA_NAMESPACE]: struct(given.facts),
            after: struct([]),
          },
        },
        attributes: { any: struct([[ROUTE_ATTRIBUTE, given.route]]) },
        protocolConfig: { requestBodyMode: given.mode, responseBodyMode: 4 - given.mode },
      });
      const { body, ...rest } = decodeProcessingRequest(message);
      expect(body.equals(isBody ? given.body : Buffer.alloc(0))).toBe(true);
      expect(rest).toEqual({
        phase: given.phase,
        headers: isBody ? [] : given.headers,
        isEnd: given.isEnd && !isTrailers,
        facts: isBody ? undefined : new Map(given.facts),
        route: given.route,
        modes: { request: given.mode, response: 4 - given.mode },
      });
      expect(() => decodeProcessingRequest(message.subarray(0, -1))).toThrow('not valid protobuf');
    },
  );
});

it('what is encoded by hand is what the .proto decodes', () => {
  const inHex = (value) =>
    JSON.parse(
      JSON.stringify(value, function (key, each) {
        return Buffer.isBuffer(this[key]) ? this[key].toString('hex') : each;
      }),
    );
  const is = (message, expected) => expect(inHex(responseDeserialize(message))).toEqual(inHex(expected));
  holds(
    fc.record({ set: headers, append: headers, remove: fc.array(name, { minLength: 1 }) }),
    bytes,
    (changes, body) => {
      const headerMutation = {
        setHeaders: [
          ...changes.append.map((each) => ({ header: raw(each), append: { value: true } })),
          ...changes.set.map((each) => ({ header: raw(each), appendAction: 2 })),
        ],
        removeHeaders: changes.remove,
      };
      const withBody = (bodyMutation) => ({ responseBody: { response: { bodyMutation } } });
      is(responses.unchanged('requestTrailers'), { requestTrailers: {} });
      is(responses.changedHeaders('requestHeaders', changes), { requestHeaders: { response: { headerMutation } } });
      is(responses.changedTrailers(changes), { responseTrailers: { headerMutation } });
      is(responses.replacedBody(body), withBody({ body }));
      is(responses.replacedBody(Buffer.alloc(0)), withBody({ clearBody: true }));
      is(
        responses.streamedBody('responseBody', body, true),
        withBody({ streamedResponse: { body, endOfStream: true } }),
      );
      is(responses.immediateResponse(502, changes, 'é', 'why'), {
        immediateResponse: { status: { code: 502 }, headers: headerMutation, body: Buffer.from('é'), details: 'why' },
      });
    },
  );
});
