import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { expect, onTestFinished } from 'vitest';

const SIZES = { desktop: { width: 1200, height: 800 }, phone: { width: 360, height: 740 } };

/** A page in a new profile, with the steps that people take on it. The test fails on any error or policy violation. */
export async function openConsole(browser, url) {
  const context = await browser.newContext({
    viewport: SIZES.desktop,
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  const page = await context.newPage();
  const [errors, urls] = [[], []];
  page.on('pageerror', ({ message }) => errors.push(message));
  page.on(
    'console',
    (line) => line.type() === 'error' && !line.text().startsWith('Failed to load') && errors.push(line.text()),
  );
  page.on('request', (request) => urls.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect([errors, urls.filter((each) => !each.startsWith(new URL(url).origin))]).toEqual([[], []]);
  });
  await page.goto(url);

  // An open dialog makes the rest of the page inert.
  const front = page.locator('dialog, body:not(:has(dialog))');
  const ui = {
    page,
    context,
    urls,
    press: (name) => front.getByRole('button', { name, exact: true }).click(),
    follow: (name) => page.getByRole('link', { name, exact: true }).first().click(),
    sees: (text) => page.getByText(text).first().waitFor(),
    isOn: (name) => page.getByRole('heading', { name, level: 1, exact: true }).waitFor(),
    async fill(values) {
      for (const [label, value] of Object.entries(values)) await page.getByLabel(label, { exact: true }).fill(value);
    },
    /** Replaces the rows of a field of limits. Each is an amount, a window and perhaps a meter. */
    async setLimits(label, ...rows) {
      const group = page.getByRole('group', { name: label, exact: true });
      await group.waitFor();
      const remove = group.getByLabel(`${label}, remove 1`);
      while (await remove.count()) await remove.click();
      for (const [i, [amount, window, meter]] of rows.entries()) {
        await group.getByRole('button', { name: /^Add/ }).click();
        await group.getByLabel(`amount ${i + 1}`).fill(amount);
        await group.getByLabel(`window ${i + 1}`).selectOption(window);
        if (meter) await group.getByLabel(`meter ${i + 1}`).fill(meter);
      }
    },
    async signIn(secret) {
      await ui.fill({ 'Your secret': secret });
      await page.keyboard.press('Enter');
    },
    /** Runs axe at both widths and in both schemes. With SCREENSHOTS set to a folder, it keeps a picture of each. */
    async inspect(name) {
      await expect.poll(() => page.locator('.loading, [aria-busy=true]').count()).toBe(0);
      // Through the debugger, since the page's policy admits no script of ours.
      await page.evaluate(axe.source);
      for (const [size, colorScheme] of [
        ['phone', 'dark'],
        ['phone', 'light'],
        ['desktop', 'dark'],
        ['desktop', 'light'],
      ]) {
        await page.setViewportSize(SIZES[size]);
        await page.emulateMedia({ colorScheme });
        await expect.poll(() => page.evaluate('document.documentElement.scrollWidth')).toBe(SIZES[size].width);
        const { violations } = await page.evaluate('axe.run({ preload: false })');
        expect(
          violations.map(({ id, nodes }) => `${name}, ${size}, ${colorScheme}: ${id} at ${nodes[0].html}`),
        ).toEqual([]);
        const folder = process.env.SCREENSHOTS;
        if (folder) mkdirSync(folder, { recursive: true });
        if (folder) await page.screenshot({ path: join(folder, `${name}-${size}-${colorScheme}.png`), fullPage: true });
      }
    },
  };
  return ui;
}
