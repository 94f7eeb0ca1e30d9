import fc from 'fast-check';
import { expect, it } from 'vitest';
import { encodeCheckResponse } from '../../src/envoy/check-response.ts';
import { authzDefinition } from '../../src/envoy/protos.ts';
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
