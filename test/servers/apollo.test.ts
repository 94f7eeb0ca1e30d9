// Apollo Server behind Tollgate, and Apollo Client with its link for automatic persisted queries in front.

import { hash } from 'node:crypto';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import { beforeEach, describe, expect, it } from 'vitest';
import { HIDES_COST, PRODUCTS, showsCost, useShop } from './shop.ts';

const typeDefs = `
  type Product { title: String, cost: Float }
  type Query { products: [Product!]! }
  type Mutation { empty: Boolean }`;
const ran = [];
const running = (name, value) => () => ran.push(name) && value;
const resolvers = { Query: { products: running('products', PRODUCTS) }, Mutation: { empty: running('empty', true) } };

const shop = useShop(async () => {
  const server = new ApolloServer({
    typeDefs,
    resolvers,
    allowBatchedHttpRequests: true,
    stopOnTerminationSignals: false,
  });
  const { url } = await startStandaloneServer(server, { listen: { host: '127.0.0.1', port: 0 } });
  return { url, stop: () => server.stop() };
}, 'graphql');
beforeEach(() => void ran.splice(0));

const sha256 = (text) => hash('sha256', text);
const LIMIT = { requests_limit: ['100'] };
const TITLES = gql('query Titles { products { title } }');
const titles = PRODUCTS.map(({ title }) => ({ __typename: 'Product', title }));

function clientOf(secret, { Link = HttpLink, ...options } = {}) {
  const statuses = [];
  async function recording(...request) {
    const reply = await fetch(...request);
    statuses.push(reply.status);
    return reply;
  }
  const http = new Link({ uri: `${shop.url}/graphql`, headers: { 'x-api-key': secret }, fetch: recording });
  const link = new PersistedQueryLink({ sha256, ...options }).concat(http);
  const client = new ApolloClient({ link, cache: new InMemoryCache() });
  return { statuses, ask: async (query) => (await client.query({ query, fetchPolicy: 'no-cache' })).data };
}

async function ofPlan(rules) {
  const name = `p${sha256(JSON.stringify(rules)).slice(0, 8)}`;
  await shop.cli(['plans', 'set', name, ...rules]);
  await shop.cli(['accounts', 'create', name, '--plan', name]);
  return shop.token(LIMIT, { app_uuid: 'default', account: name });
}

describe.each([
  ['the endpoint query', () => shop.token(LIMIT, { endpoints: ['query'] })],
  ['a hidden field', () => shop.token({ ...LIMIT, ...HIDES_COST })],
])('a token with %s', (_, newToken) => {
  it.each([
    ['POST', {}],
    ['GET', { useGETForHashedQueries: true }],
    ['a batch', { Link: BatchHttpLink }],
  ])('is asked once for the text of a hash that comes by %s, and pays only for answers', async (_way, options) => {
    const secret = await newToken();
    const { ask, statuses } = clientOf(secret, options);
    expect([await ask(TITLES), await ask(TITLES)]).toEqual([{ products: titles }, { products: titles }]);
    expect([statuses, await shop.used(secret)]).toEqual([[403, 200, 200], { life: 2 }]);
  });

  it('may send the hash beside the text, as a client does that never gives hashes up', async () => {
    const { ask, statuses } = clientOf(await newToken(), { disable: () => false });
    expect([await ask(TITLES), statuses]).toEqual([{ products: titles }, [403, 200]]);
  });
});

it("a plan's endpoints ask for the text too", async () => {
  const { ask, statuses } = clientOf(await ofPlan(['--endpoint', 'query']));
  expect([await ask(TITLES), statuses]).toEqual([{ products: titles }, [403, 200]]);
});

it('a token whose queries need no judging keeps its hashes', async () => {
  const { ask, statuses } = clientOf(await shop.token(LIMIT));
  const query = gql('query Open { products { title } }');
  await ask(query);
  await ask(query);
  // The server's own "not found", the text, and the hash alone.
  expect([statuses, ran]).toEqual([
    [200, 200, 200],
    ['products', 'products'],
  ]);
});

it.each([
  ['mutation { empty }', {}, { endpoints: ['query'] }, 'endpoint_denied'],
  ['{ products { cost } }', HIDES_COST, {}, 'field_denied'],
])(
  'the hash of %s, which the server knows, does nothing for a token that may not send it',
  async (query, rules, rest, reason) => {
    const extensions = { persistedQuery: { version: 1, sha256Hash: sha256(query) } };
    const post = (secret, body) => shop.call(secret, '/graphql', { body });
    await post({}, { query, extensions });
    expect((await post({}, { extensions })).json).toHaveProperty('data');
    ran.splice(0);

    const secret = await shop.token(rules, rest);
    const harmless = '{ products { title } }';
    const replies = [
      await post(secret, { extensions }),
      await post(secret, { query: '', extensions }),
      await post(secret, [{ query: harmless }, { extensions }]),
      await shop.call(secret, `/graphql?extensions=${JSON.stringify(extensions)}`),
      await post(secret, { query, extensions }),
      await post(secret, { query: harmless, extensions }),
    ];
    expect(replies.map(({ outcome }) => outcome)).toEqual([
      ...Array(4).fill('403'),
      `403 ${reason}`,
      '400 bad_request',
    ]);
    expect(replies[0].json).toMatchObject({
      errors: [{ message: 'PersistedQueryNotSupported', extensions: { reason } }],
    });
    expect([ran, replies.some(showsCost)]).toEqual([[], false]);
  },
);

it('a hidden field is refused under an alias and in a fragment, and the client hears why', async () => {
  const { ask } = clientOf(await shop.token(HIDES_COST));
  const error = await ask(gql('{ products { ...f } } fragment f on Product { title: cost }')).catch((thrown) => thrown);
  expect([error.statusCode, JSON.parse(error.bodyText).reason, ran]).toEqual([403, 'field_denied', []]);
});
