// How a command's argument names a token.

import type { TokenDocument } from '../../core/token/document.ts';
import { fingerprintOf, isFingerprint } from '../../core/token/fingerprint.ts';
import { heldFingerprints } from '../../core/token/rotation.ts';
import { InputError, NotFound } from '../../input/input-error.ts';
import { readText } from '../../input/text.ts';
import type { StoredToken } from '../../store/records/locate.ts';
import type { TokenStore } from '../../store/records/token-store.ts';
import { shortFingerprint } from './describe.ts';

export const noSuchToken = () => new NotFound('There is no such token.');

export const TOKEN_ARGUMENT =
  'a secret, an id or a fingerprint or its start (sha256:1a2b3c), a name or ACCOUNT/NAME, or - to read it from standard input';

const readArgument = (argument: string) => (argument === '-' ? readText('-') : argument).trim();

/** With `or gone`, the start of a fingerprint that no token has is returned as it is. */
export function fingerprintFor(store: TokenStore, argument: string, orGone?: 'or gone'): Promise<string> {
  return resolve(store, readArgument(argument), orGone);
}

/** The fingerprint to make a request with. A secret stands for itself, even one that no longer works. */
export async function credentialFor(store: TokenStore, argument: string): Promise<string> {
  const given = readArgument(argument);
  const fingerprint = await resolve(store, given);
  return fingerprint === fingerprintOf(given) ? fingerprint : store.standInFor(fingerprint);
}

async function resolve(store: TokenStore, given: string, orGone?: 'or gone'): Promise<string> {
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
  if (!found && !orGone) throw noSuchToken();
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

export async function findToken(store: TokenStore, argument: string): Promise<StoredToken> {
  const stored = await store.find(await fingerprintFor(store, argument));
  if (!stored) throw noSuchToken();
  return stored;
}
