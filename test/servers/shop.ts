// What the tests of real servers share: a catalogue with a marker in its hidden fields, and ways to look for it.

import { once } from 'node:events';
import { afterAll, beforeAll, expect } from 'vitest';
import { decodingsOf } from '../../src/cli/doctor/decodings.ts';
import { present } from '../../src/core/profile/credentials.ts';
import { loadSettings } from '../../src/settings/settings.ts';
import { startStack } from '../support/stack.ts';

export const COST = 41.27;
export const PRODUCTS = [
  { id: 1, title: 'Shoe', price: 89.5, cost: COST },
  { id: 2, title: 'Jacket', price: 129.5, cost: 58.73 },
  { id: 3, title: 'Socks', price: 14.9, cost: 3.19 },
];
const MARKER = /41\.27|58\.73|3\.19/;

export const showsCost = ({ text, headers }) =>
  decodingsOf(text + JSON.stringify(headers)).some((each) => MARKER.test(each));

/** A stack in front of a real server, for the tests of a `describe`. `profile` may be made from the running server. */
export function useShop(start, profile, env = {}) {
  const shop = {};
  beforeAll(async () => {
    shop.server = await start();
    const TOLLGATE_PROFILE = typeof profile === 'function' ? await profile(shop.server) : profile;
    const stack = await startStack({ env: { TOLLGATE_PROFILE, ...env }, flags: { upstream: shop.server.url } });
    const { credentials } = loadSettings({ TOLLGATE_PROFILE }).apis.sole.profile;

    Object.assign(shop, stack, {
      /** Sends the request with the token, or with a new one that has these rules. */
      async call(token, path, options = {}) {
        const { headers } = present(credentials, typeof token === 'string' ? token : await stack.token(token), '');
        const type = typeof options.body === 'object' ? { 'content-type': 'application/json' } : {};
        const method = options.body ? 'POST' : 'GET';
        return stack.send(encodeURI(path), {
          method,
          ...options,
          headers: { ...headers, ...type, ...options.headers },
        });
      },
      /** All that `doctor --token` says of a token that has these rules, a line for each finding. */
      async findings(rules, path, ...flags) {
        const secret = await stack.token({ ...rules, requests_limit: ['5'] });
        const { code, stdout, stderr } = await stack.cli([
          'doctor',
          '--json',
          '--token',
          secret,
          stack.url + path,
          ...flags,
        ]);
        expect(await stack.used(secret), stderr).toEqual({});
        const found = JSON.parse(stdout);
        expect(code).toBe(Number(found.some(({ status }) => status === 'failed')));
        expect(stdout).not.toMatch(MARKER);
        return found
          .map(({ status, check, detail, mend = '' }) => `${status} ${check}: ${detail} ${mend}`.trim())
          .join('\n');
      },
      /** Those of them that failed. */
      async doctor(...args) {
        return ((await shop.findings(...args)).match(/(?<=^failed ).*/gm) ?? []).join('\n');
      },
    });
  });
  afterAll(() => Promise.all([shop.stop?.(), shop.server?.stop()]));
  return shop;
}

export async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = { host: '127.0.0.1', port: server.address().port };
  return { address, url: `http://127.0.0.1:${address.port}`, stop: () => server.close().closeAllConnections() };
}

export const HIDES_COST = { restricted_fields: ['**.cost'] };

/** The rules, with those that the doctor's findings recommend. */
export function following(advice, rules) {
  const added = [...advice.matchAll(/--restrict '(.*?)'/g)].map(([, rule]) => rule);
  return { ...rules, restricted_fields: [...(rules.restricted_fields ?? []), ...added] };
}
