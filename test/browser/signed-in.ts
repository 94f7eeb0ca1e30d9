import { onTestFinished } from 'vitest';
import { parseAccount } from '../../src/core/account/account.ts';
import { parsePlan } from '../../src/core/account/plan.ts';
import { formatAddress } from '../../src/input/address.ts';
import { GOD, startStack } from '../support/stack.ts';
import { openConsole } from './console-page.ts';

export async function signedIn(chromium, secret = () => GOD, options = {}) {
  const stack = await startStack(options);
  onTestFinished(stack.stop);
  const origin = `http://${formatAddress(stack.tollgate.admin)}`;
  const ui = await openConsole(chromium.browser, `${origin}/console#/shop`);
  await ui.signIn(await secret(stack));
  await ui.isOn('Overview');
  return { stack, ui, origin };
}

export async function customer({ plans, accounts, token }, app, name) {
  await plans.set(app, 'pro', () => parsePlan({ app, id: 'pro', requests_limit: ['1/month'] }));
  await accounts.create(parseAccount({ app, id: 'acme', name, plan: 'pro' }));
  return token({ name, seconds_valid: 3600 }, { app_uuid: app, account: 'acme' });
}
