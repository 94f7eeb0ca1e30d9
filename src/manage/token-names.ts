// What a person may call a token: a secret, a fingerprint or its start, a name, or ACCOUNT/NAME.

import type { TokenDocument } from '../core/token/document.ts';
import { fingerprintOf, isFingerprint, shortFingerprint } from '../core/token/fingerprint.ts';
import { heldFingerprints } from '../core/token/rotation.ts';
import { InputError, NotFound } from '../input/input-error.ts';
import type { TokenStore } from '../store/records/token-store.ts';
import type { Context } from './context.ts';

/** With `or gone`, the start of a fingerprint that no token has is returned as it is. */
export async function fingerprintNamed({ stores }: Context, given: string, orGone?: 'or gone'): Promise<string> {
  const store = stores.tokens;
  if (isFingerprint(given)) return given;
  if (!/^sha256:[0-9a-f]*$/.test(given)) {
    const fingerprint = fingerprintOf(given);
    // A secret wins over a name, so that no name can turn a revoke away from its token.
    const isSecret = /^tg_[\w-]{32}$/.test(given) || (await store.find(fingerprint)) !== undefined;
    return (isSecret ? undefined : await fingerprintByName(store, given)) ?? fingerprint;
  }
  if (given.length < 'sha256:'.length + 6) throw new InputError('Give at least 6 digits of the fingerprint.');

  const [found, other] = await fingerprintsStarting(store, given);
  if (other) throw new InputError(`Several fingerprints start with ${given}. Give more of it.`);
  if (!found && !orGone) throw new NotFound('There is no such token.');
  return found ?? given;
}

/** Those that tokens hold come before those that they once had. */
async function fingerprintsStarting(store: TokenStore, start: string): Promise<string[]> {
  const found = (await store.listAll(undefined, start)).flatMap(
    ({ document }) => heldFingerprints(document).find((each) => each.startsWith(start)) ?? [],
  );
  if (found.length > 0) return found;
  for await (const page of store.retired.list(undefined, start)) found.push(...page.map((each) => each.fingerprint));
  return found;
}

async function fingerprintByName(store: TokenStore, given: string): Promise<string | undefined> {
  const isNamed = ({ account, metadata: { name } }: TokenDocument) =>
    name === given || (name && account && `${account}/${name}` === given);
  const matches: TokenDocument[] = [];
  for await (const page of store.list()) matches.push(...page.map(({ document }) => document).filter(isNamed));
  if (matches.length <= 1) return matches[0]?.uuid.id;
  const some = matches
    .slice(0, 5)
    .map((document) => `${shortFingerprint(document)}${document.account ? ` of ${document.account}` : ''}`);
  throw new InputError(
    `${matches.length} tokens have that name, such as ${some.join(', ')}. Give ACCOUNT/NAME, or a fingerprint.`,
  );
}
