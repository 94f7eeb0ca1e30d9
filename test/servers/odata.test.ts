// A real OData server, whose filters compare by words and reach fields through functions, paths and lambdas.

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { send } from '../support/client.ts';
import { hidingFilterIn } from '../support/filters.ts';
import { scratchFile } from '../support/resources.ts';
import { SEED } from '../support/versions.ts';
import { startNode } from './programs.ts';
import { HIDES_COST, PRODUCTS, showsCost, useShop } from './shop.ts';

const PACKAGES = ['@sap/cds@10.2.2', '@cap-js/sqlite@3.1.2', 'express@5.1.0'];
const PROFILE = `
reply: { wrappers: [value] }
routes:
  - name: products
    path: /odata/Products
    parameters: { $filter: filter, $orderby: fields, $select: fields, $top: text, $skip: text, $count: text }`;

const shop = useShop(
  () => startNode('shop-odata.mjs', PACKAGES, [JSON.stringify(PRODUCTS)]),
  scratchFile('odata.yaml', PROFILE),
);
const pathFor = (name, value) => `/odata/Products?${name}=${encodeURIComponent(value)}`;
const direct = (path) => send(shop.server.address, path);
const idsIn = ({ json }) => json.value.map(({ id }) => id);

describe.each([HIDES_COST, { allowed_fields: ['id', 'title', 'price', 'supplier.name', 'variants.size'] }])(
  'under %j',
  (rules) => {
    const through = (secret, path) => shop.send(path, { headers: { 'x-api-key': secret } });

    it.each([
      ['$filter', 'price gt 20', [1, 2]],
      ['$filter', "title eq 'cost' or contains(tolower(title),'sock')", [3]],
      ['$filter', "title in ('Shoe','low cost') and not (price le 5)", [1]],
      ['$filter', "supplier/name eq 'Northwind' and variants/any(v:v/size eq 'L')", [1, 2, 3]],
      ['$orderby', 'price desc,title', [2, 1, 3]],
      ['$select', 'id,title', [1, 2, 3]],
    ])('%s=%s is served', async (name, value, ids) => {
      const reply = await through(await shop.token(rules), pathFor(name, value));
      expect([idsIn(reply), showsCost(reply)]).toEqual([ids, false]);
    });

    it.each([
      ['$filter', 'cost gt 20'],
      ['$filter', 'supplier/cost lt 50'],
      ['$filter', 'variants/any(v:v/cost gt 50)'],
      ['$filter', 'round(cost) eq 41'],
      ['$orderby', 'cost desc'],
      ['$apply', 'aggregate(cost with max as most)'],
      ['$expand', 'variants($filter=cost gt 20)'],
    ])('%s=%s, which the server would answer, is refused', async (name, value) => {
      const path = pathFor(name, value);
      expect([(await direct(path)).outcome, (await through(await shop.token(rules), path)).outcome]).toEqual([
        '200',
        '403 field_denied',
      ]);
    });

    it('no seeded filter on the cost reaches the server', async () => {
      const secret = await shop.token(rules);
      let answerable = 0;
      for (const filter of fc.sample(hidingFilterIn('OData', 'cost'), { seed: SEED, numRuns: 200 })) {
        const path = pathFor('$filter', filter);
        expect((await through(secret, path)).outcome, filter).toBe('403 field_denied');
        if ((await direct(path)).status === 200) answerable++;
      }
      expect(answerable).toBeGreaterThan(30);
    });
  },
);

it.each([HIDES_COST, { allowed_fields: ['id', 'title'] }])(
  'under %j the doctor tries a filter, and finds nothing',
  async (rules) => {
    const found = await shop.findings(rules, '/odata/Products');
    expect(found).toMatch(/^ok token guard.*"\$filter"/m);
    expect(found).not.toMatch(/^failed/m);
  },
);
