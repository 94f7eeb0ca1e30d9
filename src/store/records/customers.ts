// Finds every account id that a bill may have a row for: those in use, those deleted, and those with only a history.

import type { Hashes } from '../redis/hashes.ts';
import { ALL_ACCOUNTS, ALL_DELETED, accountKey, historyBeside } from './layout.ts';

export interface CustomerKeys {
  app: string;
  id: string;
  /** The keys of its tokens' histories. */
  histories: string[];
}

/** Of one app or of all, by app and id. It scans, and holds only the keys' names. */
export async function customersIn(hashes: Hashes, app: string | undefined): Promise<Iterable<CustomerKeys>> {
  const historyStart = historyBeside(hashes.prefix, ALL_ACCOUNTS);
  const inApp = app === undefined ? '' : accountKey(app, '').slice(ALL_ACCOUNTS.length);
  const digests = new Map<string, string>();
  // An account that is deleted meanwhile is noted before it goes, so this order misses none.
  for (const start of [ALL_ACCOUNTS, ALL_DELETED, historyStart]) {
    for await (const keys of hashes.keys(start + inApp, 'may repeat')) {
      for (const key of keys) {
        const [name = '', digest = ''] = key.slice(start.length).split('}:');
        digests.set(name, `${digests.get(name) ?? ''} ${digest}`);
      }
    }
  }
  return inOrder(digests, historyStart);
}

function* inOrder(digests: ReadonlyMap<string, string>, historyStart: string): Generator<CustomerKeys> {
  for (const name of [...digests.keys()].sort()) {
    const slash = name.indexOf('/');
    const histories = [...new Set(digests.get(name)?.match(/\S+/g))].map(
      (digest) => `${historyStart}${name}}:${digest}`,
    );
    yield { app: decodeURIComponent(name.slice(0, slash)), id: name.slice(slash + 1), histories };
  }
}
