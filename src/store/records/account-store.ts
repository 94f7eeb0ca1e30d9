import type { AccountDocument, AccountDraft } from '../../core/account/account.ts';
import { parseAccount, sharedLimits } from '../../core/account/account.ts';
import type { TokenDocument } from '../../core/token/document.ts';
import { compileLimits } from '../../core/token/limit.ts';
import { storedJson } from '../../core/token/release-mark.ts';
import { heldFingerprints, olderFingerprints } from '../../core/token/rotation.ts';
import type { Counter, Usage } from '../../core/token/window.ts';
import { usageAt } from '../../core/token/window.ts';
import { Conflict, InputError, NotFound } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { accountEntries, type Entry, tokenEntries } from '../index/entries.ts';
import type { IndexWriter } from '../index/writer.ts';
import type { Fields } from '../redis/hashes.ts';
import { AGAIN, type Hashes, pagesOf, readInPages, untilSettled } from '../redis/hashes.ts';
import { shared } from '../redis/together.ts';
import { ALL_ACCOUNTS, accountKey, checkKeyOf, newRevision, planKey } from './layout.ts';
import type { StoredAccount } from './locate.ts';
import { accountIn, finishMovesOutOf, planIn, readAccount, tokensIn } from './locate.ts';
import { RetiredSecrets } from './retired.ts';
import { tidy } from './token-writes.ts';

export const noSuchAccount = (id: string) => new NotFound(`There is no account ${quote(id)}.`);

export const sharedLimitsUsed = ({ membership, counters }: StoredAccount, now: number): Usage[] =>
  usageAt(compileLimits(sharedLimits(membership), 'account'), counters, now, membership.account.billing_day);

type Make = (before: AccountDocument | undefined) => AccountDraft;

/** Accounts. A change holds for all of an account's tokens, on every replica, by the time that its promise resolves. */
export class AccountStore {
  readonly #hashes: Hashes;
  readonly #index: IndexWriter;
  readonly #retired: RetiredSecrets;
  readonly #planFields = shared((key: string) => this.#hashes.all(key));

  constructor(hashes: Hashes, index: IndexWriter) {
    this.#hashes = hashes;
    this.#index = index;
    this.#retired = new RetiredSecrets(hashes);
  }

  get(app: string, id: string): Promise<StoredAccount | undefined> {
    return readAccount(this.#hashes, accountKey(app, id));
  }

  /** The apps that have an account with this id. It scans. */
  async appsWith(id: string): Promise<string[]> {
    const keys = (await this.#hashes.sortedKeys(ALL_ACCOUNTS)).filter((key) => key.endsWith(`/${id}`));
    const found = await Promise.all(keys.map((key) => readAccount(this.#hashes, key)));
    return found.flatMap((stored) => stored?.membership.account.app ?? []);
  }

  /** Of one app or of all, a page at a time, by id, from the one after `after`. It scans. */
  async *list(app?: string, after = ''): AsyncGenerator<StoredAccount[]> {
    const keys = await (app
      ? this.#hashes.sortedKeys(accountKey(app, ''), accountKey(app, after))
      : this.#hashes.sortedKeys(ALL_ACCOUNTS));
    yield* readInPages(keys, (key) => readAccount(this.#hashes, key));
  }

  /** The same account again is no error, so that a sign-up whose answer was lost can be repeated. */
  async create(draft: AccountDraft): Promise<{ document: AccountDocument; isNew: boolean }> {
    let isNew = false;
    const document = await this.change(draft.app, draft.id, (before) => {
      isNew = !before;
      if (
        before &&
        JSON.stringify({ ...before, created_at: undefined }) !== JSON.stringify({ ...draft, created_at: undefined })
      )
        throw new Conflict(`id: the account ${quote(draft.id)} already exists, with other settings`);
      return before ?? draft;
    });
    return { document, isNew };
  }

  update(app: string, id: string, changes: object): Promise<AccountDocument> {
    return this.change(app, id, (before) => {
      if (!before) throw noSuchAccount(id);
      return parseAccount({ ...before, ...changes, app, id });
    });
  }

  /** Creates or replaces the account, and adds `counters` to its usage. `make` is asked again whenever somebody else changes it first. */
  async change(app: string, id: string, make: Make, counters: readonly Counter[] = []): Promise<AccountDocument> {
    const key = accountKey(app, id);
    const now = await this.#hashes.now();
    return untilSettled(async () => {
      const stored = await this.get(app, id);
      const before = stored?.membership.account;
      const draft = make(before);
      checkKeyOf(draft, app, id);
      const isUrgent = before !== undefined;
      const document = { ...draft, created_at: draft.created_at ?? before?.created_at ?? now };
      const joined = before?.plan === draft.plan ? undefined : await this.#join(key, document, isUrgent);
      const isSaved = await this.#indexed(before, document, () =>
        this.#hashes.swap(key, {
          expect: { revision: stored?.revision, ...joined?.expect },
          set: { format: '2', revision: newRevision(), document: JSON.stringify(document), ...joined?.set },
          carry: counters.map((counter) => [`used:${counter.unit}`, counter]),
          isUrgent,
        }),
      );
      if (!isSaved && joined) await this.#unmark(key, joined.expect);
      return isSaved ? document : AGAIN;
    });
  }

  /** Revokes its tokens in the same step, and resolves to them. Their history stays. */
  delete(app: string, id: string): Promise<{ account: AccountDocument; tokens: TokenDocument[] }> {
    const key = accountKey(app, id);
    return untilSettled(async () => {
      const fields = await this.#hashes.all(key);
      const stored = accountIn(fields);
      if (!stored) throw noSuchAccount(id);
      if (await finishMovesOutOf(this.#hashes, key, fields)) return AGAIN;
      const tokens = tokensIn(fields);
      for (const token of tokens) await this.#retired.noteOf(token, olderFingerprints(token));
      if (!(await this.#hashes.swap(key, { expect: { revision: stored.revision }, clears: true, isUrgent: true })))
        return AGAIN;
      for (const page of pagesOf(tokens.flatMap(heldFingerprints))) await tidy(this.#hashes, page);
      const { account } = stored.membership;
      await this.#index.drop(accountEntries(account));
      for (const page of pagesOf(tokens)) await this.#index.drop(page.flatMap((token) => tokenEntries(token, account)));
      return { account, tokens };
    });
  }

  async #indexed(before: AccountDocument | undefined, after: AccountDocument, commit: () => Promise<boolean>) {
    const { app } = after;
    const entries = { app, before: before ? accountEntries(before) : [], after: accountEntries(after) };
    if (!(await this.#index.during({ ...entries, need: before ? 'urgent' : 'new' }, commit))) return false;
    // A token is listed under its account's plan and suspension. There may be many, and a suspension must not wait for them.
    if (before && (before.plan !== after.plan || before.suspended !== after.suspended))
      await this.#index.catchUp(app, this.#tokenEntriesUnder(before));
    return true;
  }

  async *#tokenEntriesUnder(account: AccountDocument): AsyncGenerator<Entry[]> {
    for (const page of pagesOf(tokensIn(await this.#hashes.all(accountKey(account.app, account.id)))))
      yield page.flatMap((token) => tokenEntries(token, account));
  }

  /** The mark comes before the read, so that a change of the plan is either read here or cancels the mark. */
  async #join(
    key: string,
    { app, plan: id }: AccountDocument,
    isUrgent: boolean,
  ): Promise<{ expect: Fields; set: Fields }> {
    const mark = { joining: `${id} ${newRevision()}` };
    await this.#hashes.swap(key, { expect: {}, set: mark, isUrgent });
    const plan = await untilSettled(async () => {
      const fields = await this.#planFields(planKey(app, id));
      const { deleting } = fields;
      // A delete that is under way may have passed this account already, so it must start again.
      if (
        deleting &&
        !(await this.#hashes.swap(planKey(app, id), { expect: { deleting }, set: { deleting: undefined }, isUrgent }))
      )
        return AGAIN;
      return planIn(fields);
    });
    if (plan)
      return {
        expect: mark,
        set: { joining: undefined, plan: id, plan_version: plan.version, plan_document: storedJson(plan.document) },
      };
    await this.#unmark(key, mark);
    throw new InputError(`plan: the app ${app} has no plan ${quote(id)}`);
  }

  #unmark(key: string, mark: Fields): Promise<boolean> {
    return this.#hashes.swap(key, { expect: mark, set: { joining: undefined }, isUrgent: true });
  }
}
