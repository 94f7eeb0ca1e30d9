import { expect, it } from 'vitest';
import { filterWhole } from '../../src/core/fields/json-filter.ts';
import { replyScope } from '../../src/core/fields/reply-scope.ts';
import { loadProfile } from '../../src/core/profile/profile.ts';
import { parseToken, stamp } from '../../src/core/token/document.ts';
import { compileToken } from '../../src/core/token/token.ts';
import { tokenWith, verdictFor } from '../support/judging.ts';
import { projectFile } from '../support/resources.ts';

const profile = loadProfile('meilisearch');
const token = tokenWith({ restricted_fields: ['**.cost'] });

it('the example, which users name by its path, is the built-in profile', () => {
  expect(projectFile('profiles/examples/meilisearch.yaml')).toBe(projectFile('profiles/meilisearch.yaml'));
});

// The Meilisearch of the server tests is older than these.
it.each([
  ['/multi-search', { federation: {}, queries: [{ indexUid: 'a', federationOptions: { weight: 2 } }] }, 'ok'],
  ['/multi-search', { federation: { facetsByIndex: { a: ['brand'] } }, queries: [{ indexUid: 'a' }] }, 'ok'],
  ['/multi-search', { federation: { facetsByIndex: { a: ['cost'] } }, queries: [{ indexUid: 'a' }] }, 'field_denied'],
  ['/multi-search', { federation: { distinct: 'cost' }, queries: [{ indexUid: 'a' }] }, 'field_denied'],
  ['/indexes/a/search', { q: 'shoe', hybrid: { embedder: 'default' }, locales: ['eng'] }, 'ok'],
  ['/indexes/a/similar', { id: 1, embedder: 'default' }, 'ok'],
  ['/indexes/a/similar', { id: 1, filter: 'cost > 40' }, 'field_denied'],
  ['/indexes/a/documents/fetch', { sort: ['cost:asc'] }, 'field_denied'],
])('%s with %j is %s', (path, body, verdict) => {
  expect(verdictFor(profile, token, path, body)).toBe(verdict);
});

it('the facets of a federated search lose a hidden field', () => {
  const replyWith = (facets) => JSON.stringify({ facetsByIndex: { a: { distribution: facets, stats: facets } } });
  const sent = Buffer.from(replyWith({ brand: { Acme: 1 }, 'supplier.cost': { 33.81: 1 } }));
  expect(String(filterWhole(replyScope(token.fields, profile.reply), sent))).toBe(replyWith({ brand: { Acme: 1 } }));
});

it.each([
  [{ restricted_fields: ['**.cost'] }, { restricted_fields: ['notes'] }, ['brand']],
  [{ allowed_fields: ['id'], queryable_fields: ['brand', 'supplier'] }, { restricted_fields: ['**.cost'] }, ['brand']],
  [{ restricted_fields: ['notes'] }, { allowed_fields: ['id'], queryable_fields: ['notes', 'brand'] }, ['brand']],
  [{ allowed_fields: ['id'], queryable_fields: ['notes'] }, { allowed_fields: ['brand', 'notes'] }, ['notes']],
])('under %j and a plan with %j, the facets are %j', (metadata, plan, expected) => {
  const document = parseToken({ uuid: 's', app_uuid: 'shop', metadata });
  const membership = { account: { id: 'acme', plan: 'team', billing_day: 1 }, plan };
  const { replyFields } = compileToken(stamp(document, { created_at: 0, updated_at: 0 }), membership);
  const sent = JSON.stringify({ facetStats: { brand: {}, notes: {}, 'supplier.cost': {} } });
  const { facetStats } = JSON.parse(filterWhole(replyScope(replyFields, profile.reply), Buffer.from(sent)));
  expect(Object.keys(facetStats)).toEqual(expected);
});
