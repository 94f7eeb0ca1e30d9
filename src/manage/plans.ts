import { droppedLimits } from '../core/account/account.ts';
import { type PlanDocument, parsePlan } from '../core/account/plan.ts';
import { withChanges } from '../core/billing/metadata.ts';
import { Conflict } from '../input/input-error.ts';
import { quote } from '../input/quote.ts';
import type { StoredPlan } from '../store/records/locate.ts';
import { noSuchPlan } from '../store/records/plan-store.ts';
import { gathered } from '../store/redis/hashes.ts';
import type { Context, Progress } from './context.ts';
import { checkAdmin, checkStaff, grantedEndpoints } from './rights.ts';

/** A plan's keys, as its user wrote them. */
type Keys = Record<string, unknown>;

export interface SavedPlan {
  document: PlanDocument;
  isNew: boolean;
  /** How many follow it. */
  accounts: number;
  /** Of what the change has dropped. */
  notices: string[];
}

/** A change resolves when it has reached every account of the plan. */
export class PlanOperations {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  async get(app: string, id: string): Promise<StoredPlan> {
    const plan = await this.#in(app, checkStaff).get(app, id);
    if (!plan) throw noSuchPlan(id);
    return plan;
  }

  /** Of one app or of all, a page at a time, by id, from the one after `after`. */
  async *pages(app: string | undefined, after = ''): AsyncGenerator<StoredPlan[]> {
    checkStaff(this.#context.actor, app);
    yield* this.#context.stores.lists.plans(app, after);
  }

  list(app: string | undefined): Promise<StoredPlan[]> {
    return gathered(this.pages(app));
  }

  /** The same, each with the number of its accounts. */
  async listWithAccounts(app: string | undefined): Promise<(StoredPlan & { accounts: number })[]> {
    const plans = await this.list(app);
    const documents = plans.map(({ document }) => document);
    const counts = await this.#context.stores.lists.accountsOn(app, documents);
    return plans.map((plan, i) => ({ ...plan, accounts: counts[i] ?? 0 }));
  }

  async create(app: string, keys: Keys): Promise<SavedPlan> {
    const { id } = parsePlan({ ...keys, app });
    return this.#save(app, id, (before) => {
      if (before) throw new Conflict(`id: there is already a plan ${quote(id)}`);
      return this.#whole(app, keys);
    });
  }

  /** Makes the plan, or replaces all of its rules. */
  replace(app: string, id: string, keys: Keys, progress?: Progress): Promise<SavedPlan> {
    return this.#save(app, id, () => this.#whole(app, keys), progress);
  }

  /** Replaces only these keys of a plan that exists. */
  update(app: string, id: string, keys: Keys): Promise<SavedPlan> {
    return this.#save(app, id, (before) => {
      if (!before) throw noSuchPlan(id);
      return withChanges(before, keys);
    });
  }

  /** Makes the plan, or replaces only these keys. */
  set(app: string, id: string, keys: Keys, progress?: Progress): Promise<SavedPlan> {
    return this.#save(app, id, (before) => withChanges(before ?? this.#whole(app, {}), keys), progress);
  }

  async delete(app: string, id: string, progress?: Progress): Promise<PlanDocument> {
    const document = await this.#in(app).delete(app, id, progress);
    this.#context.record({ kind: 'plan', change: 'deleted', app, id });
    return document;
  }

  #whole(app: string, keys: Keys): Keys {
    return { ...keys, endpoints: keys.endpoints ?? this.#context.settings.apis.defaultEndpoints(app) };
  }

  /** `make` gives the new plan from the stored one, and is asked again if somebody else changes that first. */
  async #save(app: string, id: string, make: (before: PlanDocument | undefined) => Keys, progress?: Progress) {
    let limits: string[] = [];
    const checked = (before: PlanDocument | undefined) => {
      limits = before?.requests_limit ?? [];
      const given = parsePlan({ ...make(before), app, id });
      return parsePlan({ ...given, endpoints: grantedEndpoints(this.#context.actor, given.endpoints ?? []) });
    };
    const saved = await this.#in(app).set(app, id, checked, progress);
    this.#context.record({ kind: 'plan', change: 'saved', app, id });
    return { ...saved, notices: droppedLimits(limits, saved.document.requests_limit ?? []) };
  }

  #in(app: string | undefined, checkRight = checkAdmin) {
    checkRight(this.#context.actor, app);
    return this.#context.stores.plans;
  }
}
