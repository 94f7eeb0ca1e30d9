import { isDeepStrictEqual } from 'node:util';
import type { AccountDocument, AccountDraft } from '../../core/account/account.ts';
import { compiledLimitsOf, parseAccount } from '../../core/account/account.ts';
import type { PlanDocument } from '../../core/account/plan.ts';
import { accountIntent, asReset, tokenIntent } from '../../core/audit/deed.ts';
import { withChanges } from '../../core/billing/metadata.ts';
import { type Past, pastIn, termsOfPlan } from '../../core/billing/past.ts';
import type { Tenure } from '../../core/billing/tenure.ts';
import type { TokenDocument } from '../../core/token/document.ts';
import { storedAccountJson, storedJson } from '../../core/token/release-mark.ts';
import { heldFingerprints, idOf, olderFingerprints } from '../../core/token/rotation.ts';
import { shortfall } from '../../core/token/shortfall.ts';
import type { Counter, Usage } from '../../core/token/window.ts';
import { usageAt } from '../../core/token/window.ts';
import { Conflict, InputError, NotFound } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { accountEntries, type Entry, tokenEntries } from '../index/entries.ts';
import type { IndexWriter } from '../index/writer.ts';
import type { Fields } from '../redis/hashes.ts';
import { AGAIN, type Hashes, pagesOf, readInPages, untilSettled } from '../redis/hashes.ts';
import { shared } from '../redis/together.ts';
import { unwitnessed, type Witness } from '../trail/witness.ts';
import { endOfPeriod, keptTerms, monthlyWindows, newCreationTime } from './account-terms.ts';
import { DeletedAccounts } from './deleted-accounts.ts';
import {
  ALL_ACCOUNTS,
  accountKey,
  COUNTER_FIELDS,
  checkKeyOf,
  fieldOfCounter,
  newRevision,
  planKey,
} from './layout.ts';
import type { StoredAccount, WholeAccount } from './locate.ts';
import { accountIn, finishMovesOutOf, planIn, readAccount, readWholeAccount, tokensIn } from './locate.ts';
import { RetiredSecrets } from './retired.ts';
import { tidy } from './token-writes.ts';

export const noSuchAccount = (id: string) => new NotFound(`There is no account ${quote(id)}.`);

export const sharedLimitsUsed = ({ membership, counters, grants }: StoredAccount, now: number): Usage[] =>
  usageAt(compiledLimitsOf(membership), counters, now, membership.account.billing_day, grants);

export const tenureOf = ({
  membership: { account, plan },
  past,
}: Pick<WholeAccount, 'membership' | 'past'>): Tenure => ({
  account,
  plan: termsOfPlan(plan),
  past,
});

/** What a backup adds to an account. */
export interface Restored {
  counters?: readonly Counter[];
  past?: Past | undefined;
}

export interface Deletion {
  /** For how long its history is kept. */
  historyDays: number;
  /** The ids of the tokens that it has used today, which may since have left it. */
  usedToday: readonly string[];
}

const carried = (counters: readonly Counter[]) =>
  counters.map((counter): [string, Counter] => [fieldOfCounter(counter), counter]);

type Make = (before: AccountDocument | undefined) => AccountDraft;

/** Accounts. A change holds for all of an account's tokens, on every replica, by the time that its promise resolves. */
export class AccountStore {
  readonly deleted: DeletedAccounts;
  readonly #hashes: Hashes;
  readonly #index: IndexWriter;
  readonly #retired: RetiredSecrets;
  readonly #planFields = shared((key: string) => this.#hashes.all(key));
  readonly #witness: Witness;

  constructor(hashes: Hashes, index: IndexWriter, witness = unwitnessed) {
    this.#witness = witness;
    this.#hashes = hashes;
    this.#index = index;
    this.deleted = new DeletedAccounts(hashes);
    this.#retired = new RetiredSecrets(hashes);
  }

  get(app: string, id: string): Promise<StoredAccount | undefined> {
    return readAccount(this.#hashes, accountKey(app, id));
  }

  /** With its past and its grants' notes, which most readers do without. */
  getWhole(app: string, id: string): Promise<WholeAccount | undefined> {
    return readWholeAccount(this.#hashes, accountKey(app, id));
  }

  /** The apps that have an account with this id. It scans. */
  async appsWith(id: string): Promise<string[]> {
    const keys = (await this.#hashes.sortedKeys(ALL_ACCOUNTS)).filter((key) => key.endsWith(`/${id}`));
    const found = await Promise.all(keys.map((key) => readAccount(this.#hashes, key)));
    return found.flatMap((stored) => stored?.membership.account.app ?? []);
  }

  /** Of one app or of all, a page at a time, by id, from the one after `after`. It scans. */
  async *list(app?: string, after = ''): AsyncGenerator<StoredAccount[]> {
    yield* readInPages(await this.#keys(app, after), (key) => readAccount(this.#hashes, key));
  }

  async *listWhole(app?: string): AsyncGenerator<WholeAccount[]> {
    yield* readInPages(await this.#keys(app, ''), (key) => readWholeAccount(this.#hashes, key));
  }

  #keys(app: string | undefined, after: string): Promise<string[]> {
    return app
      ? this.#hashes.sortedKeys(accountKey(app, ''), accountKey(app, after))
      : this.#hashes.sortedKeys(ALL_ACCOUNTS);
  }

  /** The same account again is no error, so that a sign-up whose answer was lost can be repeated. */
  async create(draft: AccountDraft): Promise<{ document: AccountDocument; isNew: boolean }> {
    const { created_at } = draft;
    const deleted = created_at === undefined ? [] : await this.deleted.of(draft.app, draft.id);
    if (deleted.some(({ deleted_at }) => Number(created_at) < deleted_at))
      throw new InputError('created_at: is before the deletion of an account that had this id');
    let isNew = false;
    const document = await this.change(draft.app, draft.id, (before) => {
      isNew = !before;
      const settingsOf = (account: AccountDraft) => JSON.parse(JSON.stringify({ ...account, created_at: undefined }));
      if (before && !isDeepStrictEqual(settingsOf(before), settingsOf(draft)))
        throw new Conflict(`id: the account ${quote(draft.id)} already exists, with other settings`);
      return before ?? draft;
    });
    return { document, isNew };
  }

  update(app: string, id: string, changes: object): Promise<AccountDocument> {
    return this.change(app, id, (before) => {
      if (!before) throw noSuchAccount(id);
      const after = parseAccount({ ...withChanges(before, changes), app, id });
      if ((after.created_at ?? before.created_at) === before.created_at) return after;
      throw new InputError('created_at: cannot be changed, since the bills go by it');
    });
  }

  /** Creates or replaces the account. `make` is asked again whenever somebody else changes it first. */
  change(app: string, id: string, make: Make, { counters = [], past: restored = [] }: Restored = {}) {
    const key = accountKey(app, id);
    return untilSettled<AccountDocument>(async () => {
      const [stored, now] = await Promise.all([this.getWhole(app, id), this.#hashes.now()]);
      const before = stored?.membership.account;
      const draft = make(before);
      checkKeyOf(draft, app, id);
      const isUrgent = before !== undefined;
      const deleted = before ? [] : await this.deleted.of(app, id);
      const created_at = draft.created_at ?? before?.created_at ?? newCreationTime(deleted, now);
      const document = { ...draft, created_at };
      const save = async () => {
        const joined = before?.plan === draft.plan ? undefined : await this.#join(key, document, isUrgent);
        const terms = keptTerms({
          before: stored ? tenureOf(stored) : deleted.find(({ account }) => account.created_at === created_at),
          after: { account: document, plan: joined?.plan ?? (stored as StoredAccount).membership.plan },
          ...{ counters: stored?.counters ?? [], restored, now },
        });
        const set = { format: '2', revision: newRevision(), document: storedAccountJson(document), ...terms.set };
        const isSaved = await this.#indexed(before, document, () =>
          this.#hashes.swap(key, {
            expect: { revision: stored?.revision, ...joined?.expect },
            set: { ...set, ...joined?.set },
            carry: carried([...counters, ...terms.windows]),
            isUrgent,
          }),
        );
        if (!isSaved && joined) await this.#unmark(key, joined.expect);
        return isSaved;
      };
      return (await this.#witness([accountIntent(before, document)], save)) ? document : AGAIN;
    });
  }

  /** Brings these counts up to at least so much. What is spent meanwhile is not counted twice. */
  raiseCounts(app: string, id: string, least: readonly Counter[]): Promise<void> {
    return untilSettled(async () => {
      const [stored, now] = await Promise.all([this.get(app, id), this.#hashes.now()]);
      const lacking = stored ? shortfall(least, stored.counters, now) : [];
      if (lacking.length === 0) return undefined;
      const change = { expect: { revision: stored?.revision }, set: { revision: newRevision() }, isUrgent: true };
      return (await this.#hashes.swap(accountKey(app, id), { ...change, carry: carried(lacking) })) ? undefined : AGAIN;
    });
  }

  /** Sets its limits back to unused. Its allowances, its grants, its period and its history stay. */
  resetUsage(app: string, id: string): Promise<void> {
    return untilSettled(async () => {
      const [stored, now] = await Promise.all([this.getWhole(app, id), this.#hashes.now()]);
      if (!stored) throw noSuchAccount(id);
      const { account } = stored.membership;
      const reset = () =>
        this.#hashes.swap(accountKey(app, id), {
          expect: { revision: stored.revision },
          set: { ...Object.fromEntries(COUNTER_FIELDS.map((field) => [field, undefined])), reset: newRevision() },
          carry: carried(monthlyWindows(stored.membership, endOfPeriod(tenureOf(stored), now), now)),
          isUrgent: true,
        });
      return (await this.#witness([asReset(accountIntent(account, account))], reset)) ? undefined : AGAIN;
    });
  }

  /** Revokes its tokens in the same step, and resolves to them. Their history stays. Without `billed`, nothing else does. */
  delete(app: string, id: string, billed?: Deletion): Promise<{ account: AccountDocument; tokens: TokenDocument[] }> {
    const key = accountKey(app, id);
    return untilSettled(async () => {
      const fields = await this.#hashes.all(key);
      const stored = accountIn(fields);
      if (!stored) throw noSuchAccount(id);
      if (await finishMovesOutOf(this.#hashes, key, fields)) return AGAIN;
      const tokens = tokensIn(fields);
      const remove = async () => {
        for (const token of tokens) await this.#retired.noteOf(token, olderFingerprints(token));
        if (billed) {
          const [now, ids] = [await this.#hashes.now(), new Set([...tokens.map(idOf), ...billed.usedToday])];
          const tenure = tenureOf({ ...stored, past: pastIn(fields.past) });
          await this.deleted.note({ ...tenure, deleted_at: now, tokens: [...ids].sort() }, billed.historyDays, now);
        }
        return this.#hashes.swap(key, { expect: { revision: stored.revision }, clears: true, isUrgent: true });
      };
      const { account } = stored.membership;
      const intents = [accountIntent(account, undefined), ...tokens.map((token) => tokenIntent(token, undefined))];
      if (!(await this.#witness(intents, remove))) return AGAIN;
      for (const page of pagesOf(tokens.flatMap(heldFingerprints))) await tidy(this.#hashes, page);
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
  ): Promise<{ plan: PlanDocument; expect: Fields; set: Fields }> {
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
        plan: plan.document,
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
