// What the bill needs of an account that has been deleted.

import { DAY_SECONDS } from '../../core/account/history.ts';
import type { DeletedAccount } from '../../core/billing/tenure.ts';
import { AGAIN, type Hashes, readInPages, untilSettled } from '../redis/hashes.ts';
import { ALL_DELETED, deletedKey } from './layout.ts';

/** A command may run without the server's setting, so a lower one is not believed. */
const LEAST_HISTORY_DAYS = 400;
const LONGEST_PERIOD_DAYS = 62;

export class DeletedAccounts {
  readonly #hashes: Hashes;

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  /** Each one that has had this id. */
  of(app: string, id: string): Promise<DeletedAccount[]> {
    return this.#at(deletedKey(app, id));
  }

  /** Of one app or of all, a page at a time. It scans. */
  async *list(app?: string): AsyncGenerator<DeletedAccount[]> {
    const keys = await this.#hashes.sortedKeys(app ? deletedKey(app, '') : ALL_DELETED);
    for await (const page of readInPages(keys, (key) => this.#at(key))) yield page.flat();
  }

  /** Whether the store lacks this deletion, and any later one of the same account. */
  async lacks({ account, deleted_at }: DeletedAccount): Promise<boolean> {
    const known = await this.of(account.app, account.id);
    return !known.some((each) => each.account.created_at === account.created_at && each.deleted_at >= deleted_at);
  }

  async note(deleted: DeletedAccount, historyDays: number, now: number): Promise<void> {
    const { app, id, created_at } = deleted.account;
    const kept = (Math.max(historyDays, LEAST_HISTORY_DAYS) + LONGEST_PERIOD_DAYS) * DAY_SECONDS;
    await untilSettled(async () => {
      const expect = await this.#hashes.all(deletedKey(app, id));
      const last = Math.max(...[deleted, ...parsedIn(expect)].map(({ deleted_at }) => deleted_at));
      const change = {
        expect,
        set: { [created_at]: JSON.stringify(deleted) },
        dropAfter: Math.max(1, last + kept - now),
      };
      return (await this.#hashes.swap(deletedKey(app, id), { ...change, isUrgent: true })) || AGAIN;
    });
  }

  async #at(key: string): Promise<DeletedAccount[]> {
    return parsedIn(await this.#hashes.all(key));
  }
}

const parsedIn = (fields: object): DeletedAccount[] => Object.values(fields).map((json) => JSON.parse(json));
