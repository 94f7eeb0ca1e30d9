// The doctor against guards that let a query by, which no profile that ships with Tollgate has.

import { createServer } from 'node:http';
import { describe, expect, it } from 'vitest';
import { answerJson } from '../support/api.ts';
import { scratchFile } from '../support/resources.ts';
import { runTollgate } from '../support/tollgate.ts';
import { following, HIDES_COST, listening, PRODUCTS, useShop } from './shop.ts';

/** It knows OData's envelope and one comparison, and answers any other filter with 400. */
const start = () =>
  listening(
    createServer((request, response) => {
      const filter = new URL(request.url, 'http://api').searchParams.get('$filter');
      const isKnown = filter === null || /^(cost|price) gt \d+$/.test(filter);
      answerJson(isKnown ? { value: PRODUCTS } : { message: 'No such property.' }, isKnown ? 200 : 400)(
        request,
        response,
      );
    }),
  );
const profileWith = (parameters) =>
  scratchFile('profile.yaml', JSON.stringify({ routes: [{ name: 'list', path: '/*', parameters }] }));

describe('where the server takes for text what the profile calls a filter or a list of fields', () => {
  const shop = useShop(start, () => profileWith({ $filter: 'text', $orderby: 'text' }));
  async function doctor(parameters, ...flags) {
    const settings = { ...shop.settings, TOLLGATE_PROFILE: profileWith(parameters) };
    return runTollgate(['doctor', `${shop.url}/Products`, ...flags], settings);
  }

  it("the doctor finds that a filter on the token's hidden field is answered", async () => {
    const { code, stdout } = await doctor({ $filter: 'filter' }, '--token', await shop.token(HIDES_COST));
    expect(stdout).toMatch(
      /^warning +query guard .*not refused and got 400.*^failed +token guard +"\$filter=cost gt 20" got 200/ms,
    );
    expect(code).toBe(1);
  });

  it('it finds the same under an allow list', async () => {
    const { stdout } = await doctor(
      { $filter: 'filter' },
      '--token',
      await shop.token({ allowed_fields: ['value.title'] }),
    );
    expect(stdout).toMatch(/^failed +token guard +"\$filter=(price|cost) gt 20" got 200/m);
  });

  it('it finds a sort that is answered, with no token', async () => {
    expect((await doctor({ $orderby: 'fields' })).stdout).toMatch(/^failed +query guard +"\$orderby=.* got 200/m);
  });

  it('it claims only what it tried where no parameter names fields', async () => {
    expect((await doctor({ $filter: 'text' })).stdout).toMatch(
      /^ok +query guard +A parameter that the profile does not list/m,
    );
  });
});

describe("where a rule names the reply's path, and a query names the field", () => {
  const shop = useShop(start, () => profileWith({ $filter: 'filter', $orderby: 'fields' }));

  it('the doctor finds the query that gets by, and gives the rule that the guard can use', async () => {
    const rules = { restricted_fields: ['value.cost'] };
    const found = await shop.doctor(rules, '/Products');
    expect(found).toMatch(/token guard: "\$filter=cost gt 20" got 200.* Use --restrict '\*\*\.cost'\./);
    expect((await shop.call(following(found, rules), '/Products?$orderby=cost')).outcome).toBe('403 field_denied');
  });
});
