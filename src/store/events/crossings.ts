// A Check can write only in its account's slot, so a crossing waits there until a replica moves it to the outboxes.

import { thresholdEvent } from '../../core/billing/threshold.ts';
import { ALL_ACCOUNTS, newRevision, SENDERS_KEY } from '../records/layout.ts';
import { readAccount } from '../records/locate.ts';
import { AGAIN, type Hashes, untilSettled } from '../redis/hashes.ts';
import type { Outbox } from './outbox.ts';

/** It is removed last, so a kill on the way can repeat an event and never loses one. */
export function moveCrossings(hashes: Hashes, home: string, outboxes: readonly Outbox[]): Promise<void> {
  return untilSettled(async () => {
    const { crossings } = await hashes.some(home, ['crossings']);
    const account = crossings && (await readAccount(hashes, home));
    if (!account) return undefined;
    const events = (crossings.match(/\S+/g) ?? []).map((crossing) => thresholdEvent(crossing, account.membership));
    await Promise.all(outboxes.map((outbox) => outbox.add(events)));
    return (await hashes.swap(home, { expect: { crossings }, set: { crossings: undefined }, isUrgent: true }))
      ? undefined
      : AGAIN;
  });
}

/** The keys of the accounts whose crossings wait. It scans. */
export async function* homesWithCrossings(hashes: Hashes): AsyncGenerator<string> {
  for await (const keys of hashes.keys(ALL_ACCOUNTS, 'may repeat')) {
    const found = await Promise.all(keys.map((key) => hashes.some(key, ['crossings'])));
    yield* keys.filter((_, i) => found[i]?.crossings);
  }
}

const LAPSES_AFTER_SECONDS = 6;
const SEARCH_SECONDS = 60;

/** This replica's sign of life. One that lapses may have left crossings behind, which only it knew of. */
export class Presence {
  readonly #hashes: Hashes;
  readonly #name = newRevision();

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  async renew(): Promise<void> {
    const set = { [this.#name]: String((await this.#hashes.now()) + LAPSES_AFTER_SECONDS) };
    await this.#hashes.swap(SENDERS_KEY, { expect: {}, set, isUrgent: true });
  }

  async end(): Promise<void> {
    await this.#hashes.swap(SENDERS_KEY, { expect: {}, set: { [this.#name]: undefined }, isUrgent: true });
  }

  /** Runs `search` if a replica has died. If this one dies during that, another starts again. */
  async afterDeaths(search: () => Promise<void>): Promise<void> {
    const [all, now] = await Promise.all([this.#hashes.all(SENDERS_KEY), this.#hashes.now()]);
    const dead = Object.entries(all).filter(([name, end]) => name !== this.#name && Number(end) < now);
    if (dead.length === 0) return;
    const eachTo = (value: string | undefined) => Object.fromEntries(dead.map(([name]) => [name, value]));
    const claim = { expect: Object.fromEntries(dead), set: eachTo(String(now + SEARCH_SECONDS)), isUrgent: true };
    if (!(await this.#hashes.swap(SENDERS_KEY, claim))) return;
    await search();
    // One that was only slow has renewed its field by now, and keeps it.
    for (const [name, end] of Object.entries(claim.set))
      await this.#hashes.swap(SENDERS_KEY, { expect: { [name]: end }, set: { [name]: undefined }, isUrgent: true });
  }
}
