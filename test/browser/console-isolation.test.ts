// What a customer's text, another site or another app's admin can do to the console.

import { expect, it, onTestFinished } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { answerJson, startApi } from '../support/api.ts';
import { useBrowser } from './browser.ts';
import { customer, signedIn } from './signed-in.ts';

const chromium = useBrowser();

it('a name that holds markup stays text on every screen', async () => {
  const name = '<img src=x onerror=alert(1)><b id=injected>"&amp;';
  const { stack, ui } = await signedIn(chromium);
  await stack.ask(await customer(stack, 'shop', name));
  await ui.page.reload();
  await expect.poll(() => ui.page.getByRole('link', { name }).count()).toBe(3);
  for (const list of ['Accounts', 'Tokens']) {
    await ui.follow(list);
    await ui.isOn(list);
    await ui.follow(name);
    await ui.isOn(name);
    await ui.press('Edit');
    expect(await ui.page.getByLabel('Name', { exact: true }).inputValue()).toBe(name);
    expect(await ui.page.locator('#injected, main img').count()).toBe(0);
    await ui.press('Cancel');
  }
});

it.each(['127.0.0.1', 'other.example'])(
  'a page on another origin, %s, can neither act, read nor frame',
  async (host) => {
    const { stack, ui, origin } = await signedIn(chromium);
    await customer(stack, 'shop', 'Acme');
    const site = await startApi();
    onTestFinished(site.stop);
    const suspend = `${origin}/console/v2/shop/accounts/acme/suspend`;
    const html = `<iframe src="${origin}/console/"></iframe><form method=post action="${suspend}"><button>Go</button></form>`;
    site.answer = answerJson(html, 200, { 'content-type': 'text/html' });
    const page = await ui.context.newPage();
    await page.goto(site.url.replace('127.0.0.1', host));

    const tried = await page.evaluate((url) => {
      const asked = (target, options) =>
        fetch(target, { credentials: 'include', ...options }).then(
          (reply) => reply.text(),
          () => '',
        );
      const headers = { 'x-tollgate-console': '1' };
      return Promise.all([
        asked(url, { method: 'POST', mode: 'no-cors' }),
        asked(url, { method: 'POST', headers }),
        asked(url.replace('/suspend', '')),
      ]);
    }, suspend);
    expect([tried, page.frames()[1].url()]).toEqual([['', '', ''], 'chrome-error://chromewebdata/']);
    await Promise.all([page.waitForURL(suspend), page.click('button')]);
    expect(await page.content()).toContain('own page may ask this');
    expect((await stack.accounts.get('shop', 'acme')).membership.account.suspended).toBe(false);
  },
);

it("an app's admin sees nothing of another app", async () => {
  const { stack, ui, origin } = await signedIn(chromium, (own) => own.token({}, { admin: true }));
  const secret = await customer(stack, 'rival', 'Rival customer');
  expect(await ui.page.getByLabel('App', { exact: true }).locator('option').allTextContents()).toEqual(['shop']);
  for (const path of ['rival', 'rival/accounts', 'rival/accounts/acme', `shop/tokens/${fingerprintOf(secret)}`]) {
    await ui.page.goto(`${origin}/console/#/${path}`);
    await ui.page.reload();
    await ui.sees(/is not known here|has no such token/);
    expect(await ui.page.content()).not.toContain('Rival customer');
  }
});
