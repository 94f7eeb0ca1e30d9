// The first characters of the secrets that Tollgate has made, by which a customer's key can be told on the telephone.

import { hintOf } from '../../core/token/fingerprint.ts';
import { type Hashes, readInPages } from '../redis/hashes.ts';
import { digestOf, hintsKey } from './layout.ts';

export interface Hint {
  fingerprint: string;
  hint: string;
}

const PARTS = Array.from({ length: 256 }, (_, i) => hintsKey(i.toString(16).padStart(2, '0')));
const keyOf = (fingerprint: string) => hintsKey(digestOf(fingerprint).slice(0, 2));

/** They lie apart from the tokens, so that a token stays one that every older release can read. */
export class Hints {
  readonly #hashes: Hashes;

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  async of(fingerprint: string): Promise<string | undefined> {
    return Object.values(await this.#hashes.some(keyOf(fingerprint), [digestOf(fingerprint)]))[0];
  }

  /** Without a hint, it is removed. */
  async set(fingerprint: string, hint: string | undefined): Promise<void> {
    await this.#hashes.swap(keyOf(fingerprint), { expect: {}, set: { [digestOf(fingerprint)]: hint }, isUrgent: true });
  }

  /** The secret is in use by then, so a failure here must not keep it from its owner. */
  note(fingerprint: string, secret: string): Promise<void> {
    return this.set(fingerprint, hintOf(secret)).catch(() => {});
  }

  /** One that stays behind leads to no token, so this never fails. */
  async forget(fingerprints: readonly string[]): Promise<void> {
    await Promise.allSettled(fingerprints.map((fingerprint) => this.set(fingerprint, undefined)));
  }

  async *all(): AsyncGenerator<Hint[]> {
    for await (const page of readInPages(PARTS, (key) => this.#hashes.all(key)))
      yield page.flatMap(Object.entries).map(([digest, hint]) => ({ fingerprint: `sha256:${digest}`, hint }));
  }

  /** The fingerprints of the secrets that start so. */
  async starting(wanted: string): Promise<string[]> {
    const found: string[] = [];
    for await (const page of this.all())
      for (const { fingerprint, hint } of page) if (hint === wanted) found.push(fingerprint);
    return found;
  }
}
