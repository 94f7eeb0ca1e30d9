// The first characters of the secrets that Tollgate has made, by which a customer's key can be told on the telephone.

import { hash } from 'node:crypto';
import { hintOf } from '../../core/token/fingerprint.ts';
import { type Hashes, readInPages } from '../redis/hashes.ts';
import { keptSpans, secondsLeft, spanOf } from '../trail/spans.ts';
import { digestOf, hintsKey, revokedHintsKey } from './layout.ts';

export interface Hint {
  fingerprint: string;
  hint: string;
}

const PARTS = Array.from({ length: 256 }, (_, i) => hintsKey(i.toString(16).padStart(2, '0')));
const keyOf = (fingerprint: string) => hintsKey(digestOf(fingerprint).slice(0, 2));

const partOf = (hint: string) => hash('sha1', hint).slice(0, 2);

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

  /** Keeps them only as long as the record of the revoke. One that stays behind leads to no token, so this never fails. */
  async markRevoked(fingerprints: readonly string[], keptDays: number): Promise<void> {
    const move = async (fingerprint: string) => {
      const [hint, now] = await Promise.all([this.of(fingerprint), this.#hashes.now()]);
      if (!hint) return;
      await this.set(fingerprint, undefined);
      const change = {
        expect: {},
        set: { [digestOf(fingerprint)]: hint },
        dropAfter: secondsLeft(spanOf(now), keptDays, now),
      };
      if (keptDays > 0) await this.#hashes.swap(revokedHintsKey(spanOf(now), partOf(hint)), change);
    };
    await Promise.allSettled(fingerprints.map(move));
  }

  /** The fingerprints of the revoked secrets that started so, latest first. */
  async revokedStarting(wanted: string, keptDays: number): Promise<string[]> {
    const spans = keptSpans(await this.#hashes.now(), keptDays);
    const found = await Promise.all(spans.map((span) => this.#hashes.all(revokedHintsKey(span, partOf(wanted)))));
    return found.flatMap(Object.entries).flatMap(([digest, hint]) => (hint === wanted ? `sha256:${digest}` : []));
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
