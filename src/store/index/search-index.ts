// What makes searches quick. It only ever names candidates: no verdict, revoke, plan change or export rests on it.

import type { AccountDocument } from '../../core/account/account.ts';
import type { TokenDocument } from '../../core/token/document.ts';
import { endOfLife } from '../../core/token/document.ts';
import { APPS_KEY, digestOf } from '../records/layout.ts';
import type { Hashes } from '../redis/hashes.ts';
import { ShardedHash } from './sharded-hash.ts';

export type Listed = 'plans' | 'accounts' | 'tokens';

/** As entries and the words to look for are both written. */
export const searchable = (text: string) =>
  text
    .toLowerCase()
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();

/** It sorts by name, and a token without one comes last. */
export const tokenField = ({ metadata, uuid }: TokenDocument) =>
  `${searchable(metadata.name ?? '') || '\uffff'}\t${digestOf(uuid.id)}`;

export const fingerprintIn = (field: string) => `sha256:${field.slice(-64)}`;

/** An id is searched as the entry's field, so it is repeated only if it has capitals. */
const wordsOf = (id: string, name = '') => searchable(id === id.toLowerCase() ? name : `${id} ${name}`);

/** A note that fails is let go: the change itself has been made, and the next reindex mends the index. */
export class SearchIndex {
  readonly #hashes: Hashes;

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  list(app: string, name: Listed | 'ending'): ShardedHash {
    return new ShardedHash(this.#hashes, app, name);
  }

  async apps(): Promise<string[]> {
    return Object.keys(await this.#hashes.all(APPS_KEY)).sort();
  }

  notePlan(app: string, id: string, exists: boolean): Promise<unknown> {
    return this.#note(app, exists, this.list(app, 'plans').put(id, exists ? `\t${wordsOf(id)}` : undefined));
  }

  noteAccount(app: string, id: string, account: AccountDocument | undefined): Promise<unknown> {
    const value = account && `${account.plan}\t${wordsOf(id, account.name)}`;
    return this.#note(app, account, this.list(app, 'accounts').put(id, value));
  }

  noteToken(before: TokenDocument | undefined, after: TokenDocument | undefined): Promise<unknown> {
    const app = (after ?? before)?.app_uuid.id ?? '';
    const [tokens, ending] = [this.list(app, 'tokens'), this.list(app, 'ending')];
    const [oldEnd, end] = [before, after].map((token) => token && endOfLife(token));
    return this.#note(
      app,
      after,
      before && tokenField(before) !== (after && tokenField(after)) && tokens.put(tokenField(before), undefined),
      before && oldEnd && !(end && before.uuid.id === after?.uuid.id) && ending.put(before.uuid.id, undefined),
      after && tokens.put(tokenField(after), `\t${searchable(after.account ?? '')}`),
      // The soonest has the highest score.
      after && end && ending.put(after.uuid.id, `${-end} ${end}`),
    );
  }

  #note(app: string, isInUse: unknown, ...writes: unknown[]): Promise<unknown> {
    return Promise.allSettled([...writes, isInUse && this.#hashes.swap(APPS_KEY, { expect: {}, set: { [app]: '1' } })]);
  }
}
