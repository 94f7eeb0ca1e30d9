// How long the console's screens take in Chromium, from the click to their figures.
import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { timed } from './watch.ts';

type Watch = <Result>(work: Promise<Result>) => Promise<Result & { p99: number }>;

export async function timeScreens(url: string, secret: string, checksDuring: Watch) {
  const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({
    executablePath,
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  try {
    // The page's policy would refuse the script that watches it.
    const page = await browser.newPage({ bypassCSP: true });
    await page.goto(url);
    await page.getByLabel('Admin secret').fill(secret);
    // Playwright's own waits look less and less often.
    const shows = (text: string) =>
      page.waitForFunction(`document.body.innerText.includes(${JSON.stringify(text)})`, null, { polling: 20 });
    const open = (path: string) => page.evaluate(`location.assign(${JSON.stringify(url + path)})`);
    const steps = {
      'Console: from signing in to the overview': () =>
        page.keyboard.press('Enter').then(() => shows('Busiest accounts')),
      'Console: the list of accounts': () => open('/accounts').then(() => shows(',000 accounts')),
      'Console: a search, from the last key': () =>
        page
          .getByLabel('Search accounts')
          .fill('customer 987')
          .then(() => shows('Customer 987')),
      "Console: an account's chart": () => open('/accounts/c987').then(() => shows('in 30 days')),
    };
    const results = [];
    for (const [name, step] of Object.entries(steps)) results.push({ name, ...(await checksDuring(timed(step))) });
    return results;
  } finally {
    await browser.close();
  }
}
