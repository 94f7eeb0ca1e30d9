import { expect, it } from 'vitest';
import { parseToken } from '../../src/core/token/document.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';

const parse = (rest) => parseToken({ uuid: { id: 'secret' }, app_uuid: { id: 'shop' }, ...rest });
const many = (count, entry) => Array(count).fill(entry);

it('a token as people write it means what a tidy one does', () => {
  const loose = { uuid: 12345, app_uuid: ' shop ', indices: 'products', endpoints: null, ttl: '30', created_at: null };
  const metadata = {
    seconds_valid: ' 3600',
    http_referrers: ' shop.example ',
    requests_limit: 1000,
    allowed_fields: null,
    theirs: { a: null },
    empty: null,
  };
  expect(parseToken({ ...loose, metadata })).toEqual({
    uuid: { id: fingerprintOf('12345') },
    app_uuid: { id: 'shop' },
    indices: [{ id: 'products' }],
    endpoints: [],
    plugins: [],
    ttl: 30,
    metadata: {
      seconds_valid: 3600,
      http_referrers: ['shop.example'],
      requests_limit: ['1000'],
      theirs: { a: null },
      empty: null,
    },
  });
});

it("PHP's empty metadata is no metadata", () => {
  expect(parse({ metadata: [] }).metadata).toEqual({});
});

it.each([
  [
    { metadata: { request_limit: ['1'] } },
    'metadata.request_limit: is not a known key; did you mean "requests_limit"?',
  ],
  [{ metadata: { http_referers: [] } }, 'did you mean "http_referrers"?'],
  [{ metadata: { restrictedFields: [] } }, 'did you mean "restricted_fields"?'],
  [{ requests_limit: ['1'] }, 'requests_limit: belongs in metadata'],
  [{ endpoint: ['query'] }, 'did you mean "endpoints"?'],
  [{ metadata: { requests_limit: ['1/s', 'ten/s'] } }, 'metadata.requests_limit[1]: "ten/s" is not a limit'],
  [{ metadata: { restricted_fields: ['variants[*].cost'] } }, 'arrays are transparent'],
  [{ metadata: { restricted_fields: 'a, b' } }, 'give each path as an entry of its own'],
  [{ metadata: { restricted_fields: ['metadata.\u200bcost'] } }, '"metadata.\\u200bcost" is not a field path'],
  [{ metadata: { allowed_fields: [''] } }, 'metadata.allowed_fields[0]: must not be empty'],
  [{ metadata: { seconds_valid: -1 } }, 'metadata.seconds_valid: must be a whole number'],
  [{ metadata: ['a'] }, 'metadata: must be an object'],
  [{ metadata: { theirs: [2 ** 53] } }, 'too large to keep exactly'],
  [{ updated_at: 1_700_000_000_000 }, 'updated_at: must be in seconds, not milliseconds'],
  [{ indices: ['*'] }, 'must name indices in full'],
  [{ app_uuid: 'a\r\nb' }, '"a\\u000d\\u000ab" must be'],
  [{ uuid: undefined }, 'uuid: is required'],
  [{ uuid: 'x'.repeat(513) }, 'uuid: must be at most 512 bytes long'],
  [{ metadata: { http_referrers: many(1001, 'a.example') } }, 'must have at most 1000 entries'],
  [{ metadata: { requests_limit: many(33, '1') } }, 'must have at most 32 entries'],
  [
    { metadata: { allowed_fields: many(600, 'a'), restricted_fields: many(401, 'b') } },
    'at most 1000 allowed and restricted fields',
  ],
  [{ metadata: { theirs: 'x'.repeat(262_144) } }, 'a token must be at most 256 KiB'],
])('bad token %# is refused by name', (rest, message) => {
  expect(() => parse(rest)).toThrow(message);
});

it('the largest lists are accepted', () => {
  const metadata = {
    http_referrers: many(1000, 'a.example'),
    requests_limit: many(32, '1'),
    restricted_fields: many(1000, 'a'),
  };
  expect(parse({ metadata }).metadata).toEqual(metadata);
});

it('an error never repeats the secret', () => {
  expect(() => parse({ uuid: 'top,secret' })).toThrow(/^uuid: must hold no comma and no control character$/);
});
