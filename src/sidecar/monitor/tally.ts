// Counts admitted requests for the overview, and hands Redis the sums every few seconds, so that no Check waits for it.

import { dayOf } from '../../core/account/history.ts';
import type { Decision } from '../../core/gate/decision.ts';
import { asksOwnUsage } from '../../core/rules/own-usage.ts';
import { isNearLimit, pressingLimit } from '../../core/rules/quota.ts';
import { DOCTOR } from '../../core/token/document.ts';
import type { Usage } from '../../core/token/window.ts';
import type { Activity } from '../../store/index/activity.ts';

const EVERY_MS = 5000;

interface Sums {
  requests: number;
  byAccount: Map<string, number>;
  near: Map<string, Usage>;
}

export class Tally {
  readonly #activity: Activity;
  readonly #now: () => number;
  #day = 0;
  #byApp = new Map<string, Sums>();

  /** `now` gives Unix seconds on Redis's clock, by which the history too is kept. */
  constructor(activity: Activity, now: () => number) {
    this.#activity = activity;
    this.#now = now;
    setInterval(() => this.flush(), EVERY_MS).unref();
  }

  note({ token, refusal, usage, call }: Decision): void {
    // Whoever is refused for a limit is near it too, and may never have been admitted there.
    if (refusal && refusal.reason !== 'limit_exceeded') return;
    if (token?.app === undefined || token.name === DOCTOR || (call && asksOwnUsage(call))) return;
    const day = dayOf(this.#now());
    if (day !== this.#day) void this.flush();
    this.#day = day;

    let sums = this.#byApp.get(token.app);
    if (sums === undefined) {
      sums = { requests: 0, byAccount: new Map(), near: new Map() };
      this.#byApp.set(token.app, sums);
    }
    const account = token.account?.id;
    if (!refusal) sums.requests++;
    if (!refusal && account) sums.byAccount.set(account, (sums.byAccount.get(account) ?? 0) + 1);
    if (!isNearLimit(usage)) return;
    const [own, shared] = [pressingLimit(usage, undefined), pressingLimit(usage, 'account')];
    if (own) sums.near.set(`token ${token.newest}`, own);
    if (shared) sums.near.set(`account ${account}`, shared);
  }

  /** What fails is dropped: sending it again could count it twice. */
  flush(): Promise<unknown> {
    const byApp = this.#byApp;
    this.#byApp = new Map();
    return Promise.allSettled(
      [...byApp].flatMap(([app, { requests, byAccount, near }]) => [
        this.#activity.add(app, new Map([[this.#day, requests]]), byAccount),
        ...[...near].map(([who, limit]) => this.#activity.noteNearLimit(app, who, limit)),
      ]),
    );
  }
}
