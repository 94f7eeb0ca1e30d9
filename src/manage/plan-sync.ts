// Holds the stored plans against those of the config file.

import { isDeepStrictEqual } from 'node:util';
import { type PlanDocument, parsePlan } from '../core/account/plan.ts';
import { Conflict } from '../input/input-error.ts';
import { quote } from '../input/quote.ts';
import type { Context, Progress } from './context.ts';
import { PlanOperations } from './plans.ts';

const NAMED_ACCOUNTS = 5;

export interface PlanDifference {
  app: string;
  id: string;
  /** `unfinished` is an earlier change that has not reached all of its accounts. */
  kind: 'new' | 'changed' | 'unfinished' | 'surplus';
  stored: PlanDocument | undefined;
  wanted: PlanDocument | undefined;
  /** How many are on the plan, and the ids of the first few. */
  accounts: number;
  firstAccounts: string[];
}

const keyOf = ({ app, id }: PlanDocument) => `${app}/${id}`;

export class PlanSync {
  readonly #context: Context;
  readonly #plans: PlanOperations;

  constructor(context: Context) {
    this.#context = context;
    this.#plans = new PlanOperations(context);
  }

  /** An app that the file knows nothing of may belong to another file on the same Redis, and is passed over. */
  async differences(wanted: readonly PlanDocument[]): Promise<PlanDifference[]> {
    const { apis } = this.#context.settings;
    const isOurs = (app: string) => apis.openTo(app).length > 0 || wanted.some((plan) => plan.app === app);
    const stored = (await this.#plans.listWithAccounts(undefined)).filter(({ document }) => isOurs(document.app));
    const unmatched = new Map(wanted.map((plan) => [keyOf(plan), plan]));

    const differences: PlanDifference[] = [];
    for (const { document, isSpread, accounts } of stored) {
      const { app, id } = document;
      const inFile = unmatched.get(keyOf(document));
      unmatched.delete(keyOf(document));
      const isSame = isDeepStrictEqual(inFile, parsePlan(document));
      if (isSame && isSpread) continue;
      const kind = isSame ? 'unfinished' : inFile ? 'changed' : 'surplus';
      const firstAccounts = accounts > 0 ? await this.#firstAccountsOn(app, id) : [];
      differences.push({ app, id, kind, stored: document, wanted: inFile, accounts, firstAccounts });
    }
    const absent = { kind: 'new' as const, stored: undefined, accounts: 0, firstAccounts: [] };
    return [
      ...differences,
      ...[...unmatched.values()].map((plan) => ({ app: plan.app, id: plan.id, ...absent, wanted: plan })),
    ];
  }

  /** Yields each difference once it is gone. A surplus plan that is in use stops it before it has changed anything. */
  async *apply(differences: readonly PlanDifference[], progress?: Progress): AsyncGenerator<PlanDifference> {
    const surplus = differences.filter(({ wanted }) => !wanted);
    const inUse = surplus.filter(({ accounts }) => accounts > 0);
    if (inUse.length > 0) {
      const problems = inUse.map(({ app, id }) => `The plan ${quote(id)} of the app ${quote(app)} still has accounts.`);
      throw new Conflict([...problems, 'Nothing was changed. Move those accounts first, or leave out --prune.']);
    }
    for (const difference of differences) {
      const { app, id, wanted } = difference;
      if (!wanted) continue;
      // No endpoints are all of them here, where `replace` would take the profile's.
      await this.#plans.replace(app, id, { endpoints: [], ...wanted }, progress);
      yield difference;
    }
    for (const difference of surplus) {
      await this.#plans.delete(difference.app, difference.id, progress);
      yield difference;
    }
  }

  async #firstAccountsOn(app: string, plan: string): Promise<string[]> {
    const ids: string[] = [];
    for await (const page of this.#context.stores.lists.accounts(app, { plan }, '')) {
      ids.push(...page.map(({ membership }) => membership.account.id));
      if (ids.length >= NAMED_ACCOUNTS) break;
    }
    return ids.slice(0, NAMED_ACCOUNTS);
  }
}
