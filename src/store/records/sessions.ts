// What stands in for an admin's secret in a browser: a session, or a ticket to sign in.
// Redis holds only the digest of each, and whose it is.

import { hash, randomBytes } from 'node:crypto';
import type { Hashes } from '../redis/hashes.ts';
import { sessionKey } from './layout.ts';

/** A ticket is spent by signing in, which gives a session. */
export const LIFE_SECONDS = { session: 12 * 3600, ticket: 24 * 3600 };
type Kind = keyof typeof LIFE_SECONDS;

const keyOf = (kind: Kind, secret: string) => sessionKey(kind, hash('sha256', secret));

export class Sessions {
  readonly #hashes: Hashes;

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  async issue(kind: Kind, fingerprint: string): Promise<string> {
    const secret = randomBytes(24).toString('base64url');
    // An admin must be able to sign in, and revoke, on a Redis that is full.
    const change = { expect: {}, set: { token: fingerprint }, dropAfter: LIFE_SECONDS[kind], isUrgent: true };
    await this.#hashes.swap(keyOf(kind, secret), change);
    return secret;
  }

  async holderOf(kind: Kind, secret: string): Promise<string | undefined> {
    return (await this.#hashes.all(keyOf(kind, secret))).token;
  }

  /** Of several who try at once, only one learns whose it was. */
  async spend(kind: Kind, secret: string): Promise<string | undefined> {
    const token = await this.holderOf(kind, secret);
    const isOurs =
      token && (await this.#hashes.swap(keyOf(kind, secret), { expect: { token }, clears: true, isUrgent: true }));
    return isOurs ? token : undefined;
  }
}
