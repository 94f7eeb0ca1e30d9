import type { TokenDocument } from '../core/token/document.ts';
import { fingerprintOf, newSecret } from '../core/token/fingerprint.ts';
import { Conflict, InputError } from '../input/input-error.ts';
import { isRecord } from '../input/lenient.ts';
import { attemptAt } from '../store/records/idempotency.ts';
import type { Stores } from '../store/stores.ts';

export interface Idempotency {
  /** The request's `Idempotency-Key`. */
  key: string;
  /** The secret or the session that it came with. */
  credential: string;
  /** All that it asks for. */
  request: unknown[];
}

export interface Issued {
  secret: string;
  document: TokenDocument;
}

export function checkIdempotencyKey(key: string): string {
  if (/^[ -~]{1,255}$/.test(key)) return key;
  throw new InputError('The Idempotency-Key must be 1 to 255 printable ASCII characters.');
}

const inOrder = (_: string, value: unknown) =>
  isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;

/**
 * Has `use` give a new secret to a token. Under an `Idempotency-Key` all repeats of the request get the same secret, so
 * `use` must change nothing if its token has that already.
 */
export async function issueSecret(
  { hashes, tokens, hints }: Stores,
  app: string,
  idempotency: Idempotency | undefined,
  use: (secret: string) => Promise<TokenDocument>,
): Promise<Issued> {
  async function issue(secret: string): Promise<TokenDocument> {
    const document = await use(secret);
    await hints.note(fingerprintOf(secret), secret);
    return document;
  }

  if (idempotency === undefined) {
    const secret = newSecret();
    return { secret, document: await issue(secret) };
  }
  checkIdempotencyKey(idempotency.key);
  const content = JSON.stringify(idempotency.request, inOrder);
  const { secret, isDone, finish } = await attemptAt(hashes, { ...idempotency, app, content });
  const document = isDone ? (await tokens.get(fingerprintOf(secret)))?.document : await issue(secret);
  if (!document)
    throw new Conflict('The secret that this Idempotency-Key made has since been revoked or rotated away.');
  if (!isDone) await finish();
  return { secret, document };
}
