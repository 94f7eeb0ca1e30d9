// What a token or an account has been doing: when it was last used, and why it was refused.

import type { AccountDocument } from '../core/account/account.ts';
import { DAY_SECONDS, dayOf, type History, isoDay } from '../core/account/history.ts';
import type { TokenDocument } from '../core/token/document.ts';
import { idOf, secretsInGrace } from '../core/token/rotation.ts';
import { noSuchAccount } from '../store/records/account-store.ts';
import { accountRefusalsKey, ownerOf, tokenRefusalsKey } from '../store/records/layout.ts';
import type { RefusalReport } from '../store/records/refusals.ts';
import { gathered, readInPages } from '../store/redis/hashes.ts';
import type { Context } from './context.ts';
import { checkStaff } from './rights.ts';
import { existingToken } from './token-lookups.ts';

const RECENT_DAYS = 30;
/** For more tokens than this, reading every history is quicker than looking for each one's. */
const MOST_LOOKED_UP = 500;

/** What they do goes straight to the admin address, and leaves no history. */
export const isStaffToken = ({ admin, role }: TokenDocument) => Boolean(admin || role);

function refusalGist({ days, latest: [last] }: RefusalReport, now: number) {
  const today = days.filter(({ day }) => day === isoDay(dayOf(now)));
  return {
    refused_today: today.reduce((sum, { count }) => sum + count, 0),
    last_refusal: last ? { at: last.at, reason: last.reason, rule: last.rule } : null,
  };
}

export type RefusalGist = ReturnType<typeof refusalGist>;
export type TokenActivity = Awaited<ReturnType<ActivityLookups['ofTokens']>>[number];

export class ActivityLookups {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  async tokenRefusals(id: string): Promise<RefusalReport> {
    const { document } = await existingToken(this.#context, id);
    checkStaff(this.#context.actor, document.app_uuid.id);
    return this.#tokenRefusals(document, await this.#context.stores.tokens.now());
  }

  async accountRefusals(app: string, id: string): Promise<RefusalReport> {
    const { stores, actor } = this.#context;
    checkStaff(actor, app);
    const stored = await stores.accounts.get(app, id);
    if (!stored) throw noSuchAccount(id);
    return this.#accountRefusals(stored.membership.account, await stores.tokens.now());
  }

  async ofAccounts(accounts: readonly AccountDocument[]) {
    for (const { app } of accounts) checkStaff(this.#context.actor, app);
    const now = await this.#context.stores.tokens.now();
    return gathered(
      readInPages(accounts, async (account) => refusalGist(await this.#accountRefusals(account, now), now)),
    );
  }

  async ofTokens(tokens: readonly TokenDocument[]) {
    const { stores } = this.#context;
    const [now, uses] = await Promise.all([stores.tokens.now(), this.usesOf(tokens)]);
    const pages = readInPages(tokens.entries(), async ([i, token]) => {
      const [hint = null, refusals] = await Promise.all([
        stores.hints.of(token.uuid.id),
        this.#tokenRefusals(token, now),
      ]);
      return { hint, ...(uses[i] as (typeof uses)[number]), ...refusalGist(refusals, now) };
    });
    return gathered(pages);
  }

  /** Each token's own, apart from its account's. Only requests that were admitted count. */
  async usesOf(tokens: readonly TokenDocument[]) {
    const { history, tokens: store } = this.#context.stores;
    for (const { app_uuid } of tokens) checkStaff(this.#context.actor, app_uuid.id);
    const now = await store.now();
    const recent = { from: dayOf(now) - RECENT_DAYS + 1, to: dayOf(now) };
    const pages = readInPages(tokens, async (token) => {
      const [days, { at, older }] = await Promise.all([
        history.of(ownerOf(token), recent),
        history.lastTimes(ownerOf(token)),
      ]);
      const isInGrace = older && secretsInGrace(token, now).some(({ id }) => id.startsWith(older.start));
      return {
        last_used_at: lastSecondIn(days, at) || null,
        older_secret_used_at: isInGrace ? older.at : null,
        requests_in_30_days: days.days.reduce((sum, { requests }) => sum + requests, 0),
      };
    });
    const uses = await gathered(pages);
    const earlier = await this.#earlierUses(tokens.filter((_, i) => (uses[i]?.last_used_at ?? 0) < now - DAY_SECONDS));
    return uses.map((use, i) => ({
      ...use,
      last_used_at: Math.max(use.last_used_at ?? 0, earlier.get(idOf(tokens[i] as TokenDocument)) ?? 0) || null,
    }));
  }

  /** Under any other account, or where a restore or an older release has left only the days. By each token's id. */
  async #earlierUses(tokens: readonly TokenDocument[]): Promise<Map<string, number>> {
    const { history, lists } = this.#context.stores;
    const [ids, times] = [new Set(tokens.map(idOf)), new Map<string, number>()];
    if (ids.size === 0) return times;
    const { app } = this.#context.actor;
    for await (const page of ids.size > MOST_LOOKED_UP
      ? history.read({ app })
      : lists.histories({ app, tokens: [...ids] })) {
      const wanted = page.filter(({ first }) => ids.has(first));
      const lastTimes = await Promise.all(wanted.map((each) => history.lastTimes(each)));
      for (const [i, each] of wanted.entries())
        times.set(each.first, Math.max(times.get(each.first) ?? 0, lastSecondIn(each, lastTimes[i]?.at ?? 0)));
    }
    return times;
  }

  #tokenRefusals(token: TokenDocument, now: number) {
    return this.#context.stores.refusals.read(
      tokenRefusalsKey(token.app_uuid.id, idOf(token)),
      Math.min(token.created_at, now),
      now,
    );
  }

  #accountRefusals({ app, id, created_at }: AccountDocument, now: number) {
    return this.#context.stores.refusals.read(accountRefusalsKey(app, id), Math.min(created_at, now), now);
  }
}

/** Where only the day is known, this is its first second. */
const lastSecondIn = ({ days }: History, at: number) => Math.max(at, (days.at(-1)?.day ?? 0) * DAY_SECONDS);
