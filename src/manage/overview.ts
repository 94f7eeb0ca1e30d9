import { DAY_SECONDS, dayOf } from '../core/account/history.ts';
import { pressingLimit } from '../core/rules/quota.ts';
import { usageReport } from '../core/token/window.ts';
import { sharedLimitsUsed } from '../store/records/account-store.ts';
import { limitsUsed } from '../store/records/token-store.ts';
import type { Stores } from '../store/stores.ts';
import type { Context } from './context.ts';
import { accountReport, tokenReport } from './reports.ts';
import { checkStaff } from './rights.ts';

const DAYS = 30;
const SHOWN = 8;
/** Some will have been deleted or changed since they were noted. */
const CANDIDATES = 3 * SHOWN;
const SOON = 14 * DAY_SECONDS;

const someOf = async <Item>(items: Promise<Item | undefined>[], most = SHOWN) =>
  (await Promise.all(items)).filter((item) => item !== undefined).slice(0, most);

export async function readOverview({ stores, actor }: Context, app: string) {
  checkStaff(actor, app);
  const now = await stores.tokens.now();
  const [days, busiest, near_limit, expiring] = await Promise.all([
    stores.activity.byDay(app, { from: dayOf(now) - DAYS + 1, to: dayOf(now) }),
    busiestAccounts(stores, app, now),
    nearLimit(stores, app, now, SHOWN),
    expiringTokens(stores, app, now),
  ]);
  return { days, busiest, near_limit, expiring };
}

export async function readNearLimit({ stores, actor }: Context, app: string, most: number) {
  checkStaff(actor, app);
  return nearLimit(stores, app, await stores.tokens.now(), most);
}

async function busiestAccounts({ activity, accounts }: Stores, app: string, now: number) {
  return someOf(
    (await activity.busiest(app, CANDIDATES, now)).map(async ({ field, score }) => {
      const account = await accounts.get(app, field);
      return account && { account: accountReport(account, now), requests: score };
    }),
  );
}

async function nearLimit({ activity, accounts, tokens }: Stores, app: string, now: number, most: number) {
  async function confirmed(who: string) {
    const [kind, id = ''] = who.split(' ');
    const account = kind === 'account' ? await accounts.get(app, id) : undefined;
    const found = kind === 'token' ? await tokens.get(id) : undefined;
    const token = found?.document.uuid.id === id && found.document.app_uuid.id === app ? found : undefined;
    const limit = account
      ? pressingLimit(sharedLimitsUsed(account, now), 'account')
      : token && pressingLimit(limitsUsed(token, now), undefined);
    if (!limit) await activity.noteNearLimit(app, who, undefined);
    return (
      limit && {
        account: account && accountReport(account, now),
        token: token && tokenReport(token, now),
        limit: usageReport([limit])[0],
      }
    );
  }
  const candidates = await activity.nearLimit(app, most + CANDIDATES - SHOWN, now);
  return someOf(
    candidates.map(({ field }) => confirmed(field)),
    most,
  );
}

async function expiringTokens({ search }: Stores, app: string, now: number) {
  return (await search.tokensEnding(app, now, now + SOON, SHOWN)).map((token) => tokenReport(token, now));
}
