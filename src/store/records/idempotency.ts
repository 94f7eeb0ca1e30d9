// Gives every repeat of a request the same new secret, without keeping that secret.

import { createHmac, hash, randomBytes } from 'node:crypto';
import { fingerprintOf, newSecret } from '../../core/token/fingerprint.ts';
import { Conflict } from '../../input/input-error.ts';
import { AGAIN, type Hashes, untilSettled } from '../redis/hashes.ts';
import { idempotencyKey } from './layout.ts';

const KEPT_SECONDS = 24 * 3600;

export interface RepeatableRequest {
  app: string;
  /** The caller's `Idempotency-Key`. */
  key: string;
  /** The caller's own secret. */
  credential: string;
  /** All that it asks for. */
  content: string;
}

export interface Attempt {
  secret: string;
  /** Whether an earlier attempt has put the secret to use. It must then never be put to use again. */
  isDone: boolean;
  finish(): Promise<unknown>;
}

/** The secret is worked out from the caller's own, its key and a random salt. Redis has only the salt, and for a day. */
export function attemptAt(hashes: Hashes, { app, key, credential, content }: RepeatableRequest): Promise<Attempt> {
  const name = idempotencyKey(hash('sha256', `${app} ${key}`));
  const request = hash('sha256', content);
  const secretBy = (salt: string) => newSecret(createHmac('sha256', credential).update(`${salt} ${key}`).digest());

  return untilSettled(async () => {
    const stored = await hashes.all(name);
    const { salt = randomBytes(24).toString('base64url') } = stored;
    const secret = secretBy(salt);
    const set = { salt, request, fingerprint: fingerprintOf(secret) };
    if (stored.salt === undefined) {
      const change = { expect: { salt: undefined }, set, dropAfter: KEPT_SECONDS, isUrgent: true };
      if (!(await hashes.swap(name, change))) return AGAIN;
    } else if (stored.request !== request) {
      throw new Conflict('This Idempotency-Key has been used for another request.');
    } else if (stored.fingerprint !== set.fingerprint) {
      throw new Conflict('This Idempotency-Key has been used by another caller.');
    }
    const finish = () => hashes.swap(name, { expect: { salt }, set: { done: '1' }, isUrgent: true });
    return { secret, isDone: stored.done !== undefined, finish };
  });
}
