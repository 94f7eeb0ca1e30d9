import type { AccountDocument, AccountDraft, ListFilter } from '../core/account/account.ts';
import { droppedLimits, ownLimitNotices, sharedLimits } from '../core/account/account.ts';
import { dayOf } from '../core/account/history.ts';
import { heldFingerprints } from '../core/token/rotation.ts';
import { noSuchAccount } from '../store/records/account-store.ts';
import type { StoredAccount } from '../store/records/locate.ts';
import { gathered, pagesOf } from '../store/redis/hashes.ts';
import { catchUpAllowances } from './allowances.ts';
import type { Context } from './context.ts';
import { checkAdmin, checkStaff, checkSupport } from './rights.ts';

export class AccountOperations {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  async get(app: string, id: string): Promise<StoredAccount> {
    const account = await this.#in(app, checkStaff).get(app, id);
    if (!account) throw noSuchAccount(id);
    return account;
  }

  /** In that app, or in any. */
  async exists(app: string | undefined, id: string): Promise<boolean> {
    const accounts = this.#in(app, checkStaff);
    const apps = app ? [app] : ((await this.#context.stores.lists.indexedApps(app)) ?? (await accounts.appsWith(id)));
    return (await Promise.all(apps.map((each) => accounts.get(each, id)))).some(Boolean);
  }

  /** Of one app or of all, a page at a time, by id, from the one after `after`. */
  async *list(app: string | undefined, filter: ListFilter = {}, after = ''): AsyncGenerator<StoredAccount[]> {
    checkStaff(this.#context.actor, app);
    yield* this.#context.stores.lists.accounts(app, filter, after);
  }

  /** The same account again is no error, so that a sign-up whose answer was lost can be repeated. */
  async create(draft: AccountDraft): Promise<{ isNew: boolean }> {
    const { app, id } = draft;
    const { isNew } = await this.#in(app).create(draft);
    if (isNew) this.#context.record({ kind: 'account', change: 'saved', app, id });
    return { isNew };
  }

  /** A key that is absent stays, and a null removes one. Resolves to what whoever made the change must be told. */
  async update(app: string, id: string, changes: object): Promise<string[]> {
    const before = 'requests_limit' in changes ? await this.get(app, id) : undefined;
    const account = await this.#in(app).update(app, id, changes);
    this.#context.record({ kind: 'account', change: 'saved', app, id });
    if ('plan' in changes || 'included' in changes) await catchUpAllowances(this.#context.stores, app, id);
    const after = before && (await this.get(app, id));
    const dropped = after ? droppedLimits(sharedLimits(before.membership), sharedLimits(after.membership)) : [];
    return [...ownLimitNotices(account, changes), ...dropped];
  }

  async setSuspended(app: string, id: string, suspended: boolean): Promise<void> {
    await this.#in(app, checkSupport).update(app, id, { suspended });
    this.#context.record({ kind: 'account', change: 'saved', app, id });
  }

  async resetUsage(app: string, id: string): Promise<void> {
    await this.#in(app, checkSupport).resetUsage(app, id);
    this.#context.record({ kind: 'account', change: 'usage_reset', app, id });
  }

  async delete(app: string, id: string): Promise<{ account: AccountDocument; revoked: number }> {
    const { stores, settings } = this.#context;
    const [accounts, today] = [this.#in(app), dayOf(await stores.tokens.now())];
    const histories = await gathered(stores.lists.histories({ app, account: id, range: { from: today, to: today } }));
    const billed = { historyDays: settings.historyDays, usedToday: histories.map(({ first }) => first) };
    const { account, tokens } = await accounts.delete(app, id, billed);
    this.#context.record({ kind: 'account', change: 'deleted', app, id });
    for (const { uuid } of tokens) this.#context.record({ kind: 'token', change: 'revoked', app, id: uuid.id });
    for (const page of pagesOf(tokens))
      await stores.hints.markRevoked(page.flatMap(heldFingerprints), settings.historyDays);
    return { account, revoked: tokens.length };
  }

  #in(app: string | undefined, checkRight = checkAdmin) {
    checkRight(this.#context.actor, app);
    return this.#context.stores.accounts;
  }
}
