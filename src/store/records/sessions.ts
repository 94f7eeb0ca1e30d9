// What stands in for an admin's secret in a browser. Redis holds only a pass's digest, and whose it is.

import { hash, randomBytes } from 'node:crypto';
import type { Hashes } from '../redis/hashes.ts';
import { passKey } from './layout.ts';

/** A ticket is spent by signing in, which gives a session. */
export const PASS_SECONDS = { session: 12 * 3600, ticket: 24 * 3600 };
type Kind = keyof typeof PASS_SECONDS;

const keyOf = (kind: Kind, pass: string) => passKey(kind, hash('sha256', pass));

export class Passes {
  readonly #hashes: Hashes;

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  async issue(kind: Kind, fingerprint: string): Promise<string> {
    const pass = randomBytes(24).toString('base64url');
    // An admin must be able to sign in, and revoke, on a Redis that is full.
    const change = { expect: {}, set: { token: fingerprint }, dropAfter: PASS_SECONDS[kind], isUrgent: true };
    await this.#hashes.swap(keyOf(kind, pass), change);
    return pass;
  }

  async holderOf(kind: Kind, pass: string): Promise<string | undefined> {
    return (await this.#hashes.all(keyOf(kind, pass))).token;
  }

  /** Of several who try at once, only one learns whose it was. */
  async spend(kind: Kind, pass: string): Promise<string | undefined> {
    const token = await this.holderOf(kind, pass);
    const isOurs =
      token && (await this.#hashes.swap(keyOf(kind, pass), { expect: { token }, clears: true, isUrgent: true }));
    return isOurs ? token : undefined;
  }
}
