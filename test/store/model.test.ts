import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseToken } from '../../src/core/token/document.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { OwnedByAnotherApp } from '../../src/store/records/token-store.ts';
import { connectNow } from '../../src/store/redis/connection.ts';
import { Ledger } from '../../src/store/spending/ledger.ts';
import { tally } from '../support/client.ts';
import { gateOn } from '../support/judging.ts';
import { useStore } from '../support/use-store.ts';
import { SEED } from '../support/versions.ts';

const redis = useStore();

const secret = fc.constantFrom('a', 'b');
const app = fc.constantFrom('shop', 'shop', 'shop', 'other');
const site = fc.constantFrom('a.example', 'a.example', 'b.example');
const rules = fc.record({
  limit: fc.option(fc.nat(12)),
  site: fc.option(site),
  isExpired: fc.constantFrom(false, false, false, true),
});
const burst = fc.record({
  kind: fc.constant('ask'),
  secret,
  app,
  site,
  replicas: fc.array(fc.nat(2), { minLength: 1, maxLength: 8 }),
});
const step = fc.oneof(
  fc.record({ kind: fc.constantFrom('save', 'save', 'edit'), secret, app, rules }),
  fc.record({ kind: fc.constantFrom('revoke', 'reset'), secret, app }),
  { arbitrary: burst, weight: 3 },
);

const draftOf = ({ secret, app, rules: { limit, site, isExpired } }) =>
  parseToken({
    uuid: secret,
    app_uuid: app,
    created_at: 1,
    updated_at: 1,
    metadata: { requests_limit: limit, http_referrers: site, seconds_valid: +isExpired },
  });

/** The whole reference: what one request gets, with tokens in a plain map. */
function expectedOutcome(token, { app, site }) {
  if (token?.app !== app) return 'token_unknown';
  if (token.rules.isExpired) return 'token_expired';
  if (token.rules.site && token.rules.site !== site) return 'referrer_denied';
  if (token.rules.limit === null) return 'ok';
  if (token.used >= token.rules.limit) return 'limit_exceeded';
  token.used++;
  return 'ok';
}

it('three replicas agree with a plain map over random saves, edits, revokes and requests', async ({
  onTestFinished,
}) => {
  const { tokens } = redis;
  const clients = await Promise.all([0, 1, 2].map(() => connectNow(redis.server.settings)));
  onTestFinished(() => clients.map((client) => client.disconnect()));
  // The replicas outlive each run, so that their caches are always stale in some way.
  const gates = clients.map((client) => gateOn(new Ledger(client, { prefix: '', timeoutMs: 10_000 })));

  async function ask({ secret, app, site }, replica) {
    const headers = new Map([
      ['apisearch-token-id', secret],
      ['referer', `https://${site}/`],
    ]);
    const { refusal } = await gates[replica].decide({
      method: 'GET',
      target: `/v1/${app}`,
      headers,
      body: Buffer.alloc(0),
    });
    return { outcome: refusal?.reason ?? 'ok' };
  }

  async function play(steps) {
    await redis.client.flushall();
    const model = new Map();
    for (const step of steps) {
      const token = model.get(step.secret);
      const fingerprint = fingerprintOf(step.secret);
      if (step.kind === 'ask') {
        const expected = step.replicas.map(() => ({ outcome: expectedOutcome(token, step) }));
        expect(tally(await Promise.all(step.replicas.map((replica) => ask(step, replica))))).toEqual(tally(expected));
      } else if (step.kind === 'reset') {
        await tokens.resetUsage(fingerprint);
        if (token) token.used = 0;
      } else if (step.kind === 'revoke') {
        expect(await tokens.revoke(fingerprint, step.app)).toBe(token?.app === step.app && model.delete(step.secret));
      } else {
        const saving = step.kind === 'save' ? tokens.put(draftOf(step)) : tokens.edit(fingerprint, () => draftOf(step));
        if (token && token.app !== step.app) await expect(saving).rejects.toThrow(OwnedByAnotherApp);
        else if (await saving) model.set(step.secret, { ...step, used: token?.used ?? 0 });
        expect(model.has(step.secret)).toBe(step.kind === 'save' || token !== undefined);
      }
    }
  }
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 50 }), play), {
    seed: SEED,
    numRuns: 150,
  });
});
