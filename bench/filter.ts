// The field filter alone, bytes to bytes, against the obvious way of doing its job.
import assert from 'node:assert/strict';
import { JsonFilter } from '../src/core/fields/json-filter.ts';
import { replyScope } from '../src/core/fields/reply-scope.ts';
import { loadProfile } from '../src/core/profile/profile.ts';
import { HIDDEN_FIELDS, sampleResult } from './sample-result.ts';

const input = sampleResult(100_000);
const scope = replyScope({ allow: [], deny: HIDDEN_FIELDS }, loadProfile('apisearch').reply);

function streaming() {
  const filter = new JsonFilter(scope, 'json');
  const output = filter.write(input);
  filter.end();
  return output;
}

function parsing() {
  const result = JSON.parse(input.toString());
  for (const { metadata, indexed_metadata } of result.items) {
    delete metadata.cost;
    delete metadata.supplier;
    delete indexed_metadata.margin;
  }
  return Buffer.from(JSON.stringify(result));
}

function megabytesPerSecond(run: () => unknown): number {
  const started = performance.now();
  let count = 0;
  for (; performance.now() - started < 500; count++) run();
  return (count * input.length) / 1000 / (performance.now() - started);
}

export function measureFilter(rounds: number) {
  assert.deepEqual(streaming(), parsing());
  const measure = () => ({ streaming: megabytesPerSecond(streaming), parsing: megabytesPerSecond(parsing) });
  measure();
  return Array.from({ length: rounds }, measure);
}
