import { expect, it } from 'vitest';
import { parseAccount } from '../../src/core/account/account.ts';
import { dayOf } from '../../src/core/account/history.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { windowEnd } from '../../src/core/token/window.ts';
import { repeat, tally } from '../support/client.ts';
import { useBrowser } from './browser.ts';
import { signedIn } from './signed-in.ts';

const chromium = useBrowser();

it("a plan gets an allowance, and its customer a grant, which the account's bill then shows", async () => {
  const { stack, ui } = await signedIn(chromium);
  const { page } = ui;
  await ui.follow('Plans');
  await ui.press('New plan');
  await ui.fill({ Id: 'pro', Metadata: 'price' });
  await ui.setLimits('Limits', ['6', 'month'], ['1,000', 'day', 'query']);
  await ui.setLimits('Included', ['4', 'month']);
  await ui.press('Create plan');
  await ui.sees('must be a key, = and a value');
  await ui.fill({ Metadata: 'price=<b>price_1</b>' });
  await ui.press('Create plan');
  await ui.sees('<b>price_1</b>');

  const now = await stack.tokens.now();
  const lastMonth = dayOf(windowEnd('m', now)) - 35;
  await stack.accounts.create(
    parseAccount({ app: 'shop', id: 'acme', name: 'Acme', plan: 'pro', created_at: now - 7e6 }),
  );
  const secret = await stack.token({}, { account: 'acme' });
  const owner = { app: 'shop', account: 'acme', first: fingerprintOf(secret), token: fingerprintOf(secret) };
  await stack.history.restore(
    { ...owner, days: [{ day: lastMonth, requests: 1_204_500, units: 1_204_500 }] },
    400,
    now,
  );
  await repeat(7, 1, () => stack.ask(secret));

  await ui.follow('Accounts');
  await ui.follow('Acme');
  const figures = (title) => page.getByRole('region', { name: title }).locator('td').allTextContents();
  await expect.poll(() => figures('Last bill')).toEqual(['units', '1,204,500', '4', '0', '1,204,496']);
  await ui.press('Grant more');
  await ui.fill({ Amount: 'lots', Note: 'outage on the 3rd' });
  await ui.press('Grant');
  await ui.sees('must be a whole number');
  await ui.inspect('grant-form');
  await ui.fill({ Amount: '3' });
  await ui.press('Grant');
  await ui.sees('6 of 6 per month, and 3 more granted');
  expect(tally(await repeat(2, 1, () => stack.ask(secret)))).toEqual({ 200: 2 });

  await page.reload();
  await ui.sees('2 of 3 units used');
  await expect.poll(() => figures('This period')).toEqual(['units', '8', '4', '2', '2', 'query', '8', '–', '0', '0']);
  await ui.inspect('account-bill');
  await ui.press('Revoke');
  await ui.press('Revoke');
  await ui.sees('lapsed');
  expect((await stack.ask(secret)).outcome).toBe('429 limit_exceeded');
  await ui.press('Reset');
  await ui.press('Reset');
  await ui.sees('0 of 6 per month');

  await ui.press('Edit');
  await stack.accounts.update('shop', 'acme', { metadata: { meanwhile: 'kept' } });
  await ui.fill({ Metadata: 'stripe=cus_7' });
  await ui.press('Save');
  await ui.sees('cus_7');
  expect((await stack.accounts.get('shop', 'acme')).membership.account.metadata).toEqual({
    meanwhile: 'kept',
    stripe: 'cus_7',
  });
});
