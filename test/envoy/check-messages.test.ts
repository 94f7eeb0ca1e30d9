import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeCheckRequest } from '../../src/envoy/wire/check-request.ts';
import { encodeCheckResponse } from '../../src/envoy/wire/check-response.ts';
import { authzDefinition } from '../../src/envoy/wire/protos.ts';
import { SEED } from '../support/versions.ts';

const text = fc.oneof(
  fc.string({ unit: 'grapheme', minLength: 1 }),
  fc.integer({ min: 100, max: 20_000 }).map((length) => 'x'.repeat(length)),
);
const pairs = fc.uniqueArray(fc.tuple(fc.stringMatching(/^x-[a-z]{1,5}$/), text), {
  minLength: 1,
  maxLength: 3,
  selector: ([name]) => name,
});
const options = (headers) => headers.map(([key, value]) => ({ header: { key, value }, appendAction: 2 }));

it('what is decoded by hand is what the .proto encodes, in both forms of headers and body', () => {
  const checks = fc.record({
    method: text,
    path: text,
    principal: text,
    headers: pairs,
    extensions: pairs,
    body: text,
    isRaw: fc.boolean(),
  });
  fc.assert(
    fc.property(checks, ({ method, path, principal, headers, extensions, body, isRaw }) => {
      const raw = {
        rawBody: Buffer.from(body),
        headerMap: { headers: headers.map(([key, value]) => ({ key, rawValue: Buffer.from(value) })) },
      };
      const http = { method, path, ...(isRaw ? raw : { body, headers: Object.fromEntries(headers) }) };
      const bytes = authzDefinition.Check.requestSerialize({
        attributes: { source: { principal }, request: { http }, contextExtensions: Object.fromEntries(extensions) },
      });
      // Fields that a later Envoy may add: a varint, 64 bits, 32 bits, and bytes under a long tag.
      const unknown = Buffer.from('10ff01' + '190102030405060708' + '2501020304' + 'fa7f020a0a', 'hex');

      const check = decodeCheckRequest(Buffer.concat([unknown, bytes]));
      expect({ ...check, body: check.body.toString() }).toEqual({
        method,
        path,
        principal,
        headers: new Map(headers),
        body,
        contextExtensions: new Map(extensions),
      });
      expect(() => decodeCheckRequest(bytes.subarray(0, -1))).toThrow('not valid protobuf');
    }),
    { seed: SEED, numRuns: 300 },
  );
});

it('a refusal that is sent as a 200 is still a refusal', () => {
  const denial = { status: 429, body: '', isSentAs200: true };
  const answer = { denial, requestHeaders: [], removedHeaders: [], replyHeaders: [], metadata: [] };
  expect(authzDefinition.Check.responseDeserialize(encodeCheckResponse(answer))).toMatchObject({
    status: { code: 7 },
    deniedResponse: { status: { code: 200 } },
  });
});

it('what is encoded by hand is what the .proto decodes', () => {
  const denial = fc.option(fc.record({ status: fc.integer({ min: 400, max: 599 }), body: text }), { nil: undefined });
  const answers = fc.record({
    denial,
    requestHeaders: pairs,
    removedHeaders: fc.array(text, { minLength: 1 }),
    replyHeaders: pairs,
    metadata: pairs,
  });
  fc.assert(
    fc.property(answers, (answer) => {
      const { denial, requestHeaders, removedHeaders, replyHeaders, metadata } = answer;
      expect(authzDefinition.Check.responseDeserialize(encodeCheckResponse(answer))).toEqual({
        dynamicMetadata: { fields: Object.fromEntries(metadata.map(([key, stringValue]) => [key, { stringValue }])) },
        status: denial ? { code: 7 } : {},
        deniedResponse: denial && {
          status: { code: denial.status },
          headers: options(replyHeaders),
          body: denial.body,
        },
        okResponse: denial
          ? undefined
          : {
              headers: options(requestHeaders),
              headersToRemove: removedHeaders,
              responseHeadersToAdd: options(replyHeaders),
            },
      });
    }),
    { seed: SEED, numRuns: 300 },
  );
});
