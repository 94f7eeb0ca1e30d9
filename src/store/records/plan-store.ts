import type { PlanDocument } from '../../core/account/plan.ts';
import { Conflict, NotFound } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { SearchIndex } from '../index/search-index.ts';
import { StoreUnavailable } from '../redis/connection.ts';
import type { Fields } from '../redis/hashes.ts';
import { AGAIN, type Hashes, pagesOf, untilSettled } from '../redis/hashes.ts';
import { script } from '../redis/script.ts';
import { ALL_PLANS, accountKey, checkFormat, checkKeyOf, newRevision, planKey } from './layout.ts';

const copyPlanScript = script('records/copy-plan');

export interface StoredPlan {
  document: PlanDocument;
  version: string;
  /** False while a change has not reached every account. */
  isSpread: boolean;
}

type Progress = (done: number, total: number) => void;

export class UnfinishedChange extends StoreUnavailable {}

export const noSuchPlan = (id: string) => new NotFound(`There is no plan ${quote(id)}.`);

export function planIn({ format, document, version, spread }: Fields): StoredPlan | undefined {
  checkFormat(format);
  return document && version ? { document: JSON.parse(document), version, isSpread: spread === version } : undefined;
}

/** Plans. Each account holds a copy of its own, so a change has returned only when it has reached them all. */
export class PlanStore {
  readonly #hashes: Hashes;
  readonly #index: SearchIndex;

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
    this.#index = new SearchIndex(hashes);
  }

  async get(app: string, id: string): Promise<StoredPlan | undefined> {
    return planIn(await this.#hashes.all(planKey(app, id)));
  }

  /** Of one app or of all, by id, from the one after `after`. */
  async list(app?: string, after = ''): Promise<StoredPlan[]> {
    const keys = await (app
      ? this.#hashes.sortedKeys(planKey(app, ''), planKey(app, after))
      : this.#hashes.sortedKeys(ALL_PLANS));
    const plans = await Promise.all(keys.map(async (key) => planIn(await this.#hashes.all(key))));
    // Version 0.2 could save a plan under an id with a line end. No account can be on such a one, and nothing finds it.
    return plans.flatMap((plan, i) => (plan && planKey(plan.document.app, plan.document.id) === keys[i] ? plan : []));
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
        document: JSON.stringify(document),
        version,
        deleting: undefined,
        ...(!before && { spread: version }),
      };
      return (await this.#hashes.swap(key, { expect: { version: before?.version }, set, isUrgent: Boolean(before) }))
        ? { document, version, isNew: !before }
        : AGAIN;
    });
    await this.#index.notePlan(app, id, true);
    if (isNew) return { document, isNew, accounts: 0 };
    try {
      const accounts = await this.#visit(app, [id, version, JSON.stringify(document), newRevision()], progress);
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
    const key = planKey(app, id);
    return untilSettled(async () => {
      const plan = await this.get(app, id);
      if (!plan) throw noSuchPlan(id);
      const deleting = newRevision();
      if (!(await this.#hashes.swap(key, { expect: { version: plan.version }, set: { deleting }, isUrgent: true })))
        return AGAIN;
      const accounts = await this.#visit(app, [id], progress);
      const change = accounts === 0 ? { clears: true } : { set: { deleting: undefined } };
      const isDone = await this.#hashes.swap(key, { expect: { deleting }, isUrgent: true, ...change });
      if (accounts > 0)
        throw new Conflict(
          `The plan ${quote(id)} is in use. Move or delete its accounts first: there ${accounts === 1 ? 'is 1' : `are ${accounts}`}.`,
        );
      if (isDone) await this.#index.notePlan(app, id, false);
      return isDone ? plan.document : AGAIN;
    });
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
