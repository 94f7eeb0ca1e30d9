// Gathers the refusals of stored tokens, and hands them to Redis at a rate that no flood can raise.

import { dayOf } from '../../core/account/history.ts';
import { type Decision, routeLabel } from '../../core/gate/decision.ts';
import type { Reason } from '../../core/rules/refusal.ts';
import { DOCTOR } from '../../core/token/document.ts';
import { accountRefusalsKey, tokenRefusalsKey } from '../../store/records/layout.ts';
import { MOST_LATEST, type RefusalBatch, type Refusals, type Refused } from '../../store/records/refusals.ts';

const EVERY_MS = 2000;
const MOST_IN_A_TURN = 100;
/** Past so many tokens and accounts, each keeps only its last refusal in full. Past the second, new ones are left out. */
const [MANY_WAITING, MOST_WAITING] = [2000, 20_000];
const LONGEST_TEXT = 160;

/** The messages for these repeat parts of the URL or the body. */
const PLAIN_RULES: Partial<Record<Reason, string>> = {
  bad_request: 'The request could not be read, or could be read in two ways.',
  index_denied: 'The request reaches an index that this token may not use.',
  field_denied: 'The request could reveal a field that this token may not see.',
};

export class RefusalNotes {
  readonly #refusals: Refusals;
  readonly #now: () => number;
  /** In the order in which they came. */
  readonly #waiting = new Map<string, RefusalBatch>();
  #lastTime = 0;

  /** `now` gives Unix seconds on Redis's clock. */
  constructor(refusals: Refusals, now: () => number) {
    this.#refusals = refusals;
    this.#now = now;
    setInterval(() => this.flush(), EVERY_MS).unref();
  }

  note(decision: Decision): void {
    const { token, refusal, call } = decision;
    if (!refusal || token?.app === undefined || token.name === DOCTOR) return;
    const second = this.#now() * 1000;
    // The last three digits only keep the order within a second.
    this.#lastTime = Math.min(Math.max(second, this.#lastTime + 1), second + 999);
    const refused: Refused = {
      time: this.#lastTime,
      reason: refusal.reason,
      rule: PLAIN_RULES[refusal.reason] ?? refusal.message.slice(0, LONGEST_TEXT),
      api: call?.api.name,
      method: call?.request.method.slice(0, 16),
      route: routeLabel(decision),
      request_id: copied(call?.request.headers.get('x-request-id')),
      token: token.first,
      name: token.name,
    };
    this.#add(tokenRefusalsKey(token.app, token.first), refused);
    if (token.account) this.#add(accountRefusalsKey(token.app, token.account.id), refused);
  }

  /** What fails is dropped: sending it again could count it twice. */
  flush(most = MOST_IN_A_TURN): Promise<unknown> {
    const sent: Promise<void>[] = [];
    for (const [key, batch] of this.#waiting) {
      this.#waiting.delete(key);
      if (sent.push(this.#refusals.add(key, batch)) >= most) break;
    }
    return Promise.allSettled(sent);
  }

  #add(key: string, refused: Refused): void {
    let batch = this.#waiting.get(key);
    if (!batch) {
      if (this.#waiting.size >= MOST_WAITING) return;
      batch = { days: new Map(), latest: [] };
      this.#waiting.set(key, batch);
    }
    const day = dayOf(refused.time / 1000);
    const counts: Record<string, number> = batch.days.get(day) ?? {};
    counts[refused.reason] = (counts[refused.reason] ?? 0) + 1;
    batch.days.set(day, counts);
    if (batch.latest.push(refused) > (this.#waiting.size > MANY_WAITING ? 1 : MOST_LATEST)) batch.latest.shift();
  }
}

/** A slice would keep all of a long header in memory. */
const copied = (text: string | undefined) =>
  text && text.length > LONGEST_TEXT ? [...text.slice(0, LONGEST_TEXT)].join('') : text;
