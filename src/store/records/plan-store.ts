import { dayOf } from '../../core/account/history.ts';
import type { PlanDocument } from '../../core/account/plan.ts';
import { planIntent } from '../../core/audit/deed.ts';
import { storedJson } from '../../core/token/release-mark.ts';
import { Conflict, NotFound } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { planEntries } from '../index/entries.ts';
import type { IndexWriter } from '../index/writer.ts';
import { StoreUnavailable } from '../redis/connection.ts';
import { AGAIN, type Hashes, pagesOf, untilSettled } from '../redis/hashes.ts';
import { script } from '../redis/script.ts';
import { unwitnessed, type Witness } from '../trail/witness.ts';
import { ALL_PLANS, accountKey, checkKeyOf, newRevision, planKey } from './layout.ts';
import { planIn, readPlan, type StoredPlan } from './locate.ts';

const copyPlanScript = script('records/copy-plan');

type Progress = (done: number, total: number) => void;

export class UnfinishedChange extends StoreUnavailable {}

export const noSuchPlan = (id: string) => new NotFound(`There is no plan ${quote(id)}.`);

/** Plans. Each account holds a copy of its own, so a change has returned only when it has reached them all. */
export class PlanStore {
  readonly #hashes: Hashes;
  readonly #index: IndexWriter;
  readonly #witness: Witness;

  constructor(hashes: Hashes, index: IndexWriter, witness = unwitnessed) {
    this.#witness = witness;
    this.#hashes = hashes;
    this.#index = index;
  }

  async get(app: string, id: string): Promise<StoredPlan | undefined> {
    return planIn(await this.#hashes.all(planKey(app, id)));
  }

  /** Of one app or of all, by id, from the one after `after`. It scans. */
  async list(app?: string, after = ''): Promise<StoredPlan[]> {
    const keys = await (app
      ? this.#hashes.sortedKeys(planKey(app, ''), planKey(app, after))
      : this.#hashes.sortedKeys(ALL_PLANS));
    return (await Promise.all(keys.map((key) => readPlan(this.#hashes, key)))).filter((plan) => plan !== undefined);
  }

  /** It visits the accounts even if nothing changed, so that repeating it mends whatever came before. */
  async set(app: string, id: string, make: (before: PlanDocument | undefined) => PlanDocument, progress?: Progress) {
    const key = planKey(app, id);
    const { document, version, isNew } = await untilSettled(async () => {
      const before = await this.get(app, id);
      const document = make(before?.document);
      checkKeyOf(document, app, id);
      const [series = newRevision(), number = 0] = before?.version.split('.') ?? [];
      const version = `${series}.${Number(number) + 1}`;
      const set = {
        format: '2',
        document: storedJson(document),
        version,
        deleting: undefined,
        ...(!before && { spread: version }),
      };
      const entries = planEntries(app, id);
      const save = () =>
        this.#index.during(
          { app, before: before ? entries : [], after: entries, need: before ? 'urgent' : 'new' },
          () => this.#hashes.swap(key, { expect: { version: before?.version }, set, isUrgent: Boolean(before) }),
        );
      const isSaved = await this.#witness([planIntent(before?.document, document)], save);
      return isSaved ? { document, version, isNew: !before } : AGAIN;
    });
    if (isNew) return { document, isNew, accounts: 0 };
    try {
      const today = String(dayOf(await this.#hashes.now()));
      const accounts = await this.#visit(app, [id, version, storedJson(document), newRevision(), today], progress);
      await this.#hashes.swap(key, { expect: { version }, set: { spread: version }, isUrgent: true });
      return { document, isNew, accounts };
    } catch (error) {
      throw new UnfinishedChange(
        'the plan is saved, but some accounts may still have its old rules. Repeat the change.',
        { cause: error },
      );
    }
  }

  delete(app: string, id: string, progress?: Progress): Promise<PlanDocument> {
    return untilSettled(async () => {
      const plan = await this.get(app, id);
      if (!plan) throw noSuchPlan(id);
      const isDone = await this.#witness([planIntent(plan.document, undefined)], () => this.#remove(plan, progress));
      if (isDone) await this.#index.drop(planEntries(app, id));
      return isDone ? plan.document : AGAIN;
    });
  }

  async #remove({ document: { app, id }, version }: StoredPlan, progress?: Progress): Promise<boolean> {
    const [key, deleting] = [planKey(app, id), newRevision()];
    if (!(await this.#hashes.swap(key, { expect: { version }, set: { deleting }, isUrgent: true }))) return false;
    const accounts = await this.#visit(app, [id], progress);
    const change = accounts === 0 ? { clears: true } : { set: { deleting: undefined } };
    const isDone = await this.#hashes.swap(key, { expect: { deleting }, isUrgent: true, ...change });
    if (accounts === 0) return isDone;
    throw new Conflict(
      `The plan ${quote(id)} is in use. Move or delete its accounts first: there ${accounts === 1 ? 'is 1' : `are ${accounts}`}.`,
    );
  }

  /** Resolves to the number of accounts on the plan. */
  async #visit(app: string, args: string[], progress?: Progress): Promise<number> {
    const keys = await this.#hashes.sortedKeys(accountKey(app, ''));
    let [visited, onPlan] = [0, 0];
    for (const page of pagesOf(keys)) {
      const answers = await Promise.all(page.map((key) => this.#hashes.run(copyPlanScript, key, args)));
      onPlan += answers.filter((answer) => answer === 1).length;
      visited += page.length;
      progress?.(visited, keys.length);
    }
    return onPlan;
  }
}
