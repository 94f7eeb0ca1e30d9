// What a person may call a token: a secret, the start of one, a fingerprint or its start, a name, or ACCOUNT/NAME.

import type { TokenDocument } from '../core/token/document.ts';
import { fingerprintOf, hintIn, hintInPart, isFingerprint, shortFingerprint } from '../core/token/fingerprint.ts';
import { heldFingerprints, idOf } from '../core/token/rotation.ts';
import { InputError, NotFound } from '../input/input-error.ts';
import type { Located } from '../store/records/locate.ts';
import { gathered } from '../store/redis/hashes.ts';
import type { Stores } from '../store/stores.ts';
import type { Context } from './context.ts';

/**
 * What the token is wanted for. Only `to show` it takes the index's word that there is none: a scan confirms that for
 * the others. `to bill` it, the start of a fingerprint that no token has is returned as it is.
 */
export type Need = 'to show' | 'to change' | 'to bill';

const MOST_SHOWN = 5;

export async function fingerprintNamed({ stores }: Context, given: string, need: Need = 'to change'): Promise<string> {
  if (isFingerprint(given)) return given;
  const hinted = await fingerprintByHint(stores, given, need);
  if (hinted) return hinted;
  if (!/^sha256:[0-9a-f]*$/.test(given)) {
    const fingerprint = fingerprintOf(given);
    // A secret wins over a name, so that no name can turn a revoke away from its token.
    const isSecret = /^tg_[\w-]{32}$/.test(given) || (await stores.tokens.find(fingerprint)) !== undefined;
    return (isSecret ? undefined : await fingerprintByName(stores, given, need)) ?? fingerprint;
  }
  if (given.length < 'sha256:'.length + 6) throw new InputError('Give at least 6 digits of the fingerprint.');

  const [found, other] = await fingerprintsStarting(stores, given, need);
  if (other) throw new InputError(`Several fingerprints start with ${given}. Give more of it.`);
  if (!found && need !== 'to bill') throw new NotFound('There is no such token.');
  return found ?? given;
}

/** The tokens whose secret starts as this text does, or once did. */
export async function tokensHinted({ hints, tokens }: Stores, text: string, app?: string): Promise<Located[]> {
  const hint = hintIn(text);
  const found = await Promise.all((hint ? await hints.starting(hint) : []).map((each) => tokens.find(each, app)));
  return [...new Map(found.flatMap((token) => (token ? [[idOf(token.document), token]] : []))).values()];
}

async function fingerprintByHint(stores: Stores, given: string, need: Need): Promise<string | undefined> {
  const text = need === 'to show' ? hintInPart(given) : given;
  if (!hintIn(text) || (await stores.tokens.find(fingerprintOf(given)))) return undefined;
  const found = (await tokensHinted(stores, text)).map(({ document }) => document);
  if (found.length <= 1) return found[0]?.uuid.id;
  throw new InputError(`Several secrets start so: ${found.map(shortFingerprint).join(', ')}. Give a fingerprint.`);
}

/** Those that tokens hold come before those that they once had. */
async function fingerprintsStarting({ tokens, lists }: Stores, start: string, need: Need): Promise<string[]> {
  const held = (found: readonly Located[]) => [
    ...new Set(
      found.flatMap(({ document }) => heldFingerprints(document).find((each) => each.startsWith(start)) ?? []),
    ),
  ];
  const indexed = await lists.fingerprintsStarting(start);
  if (indexed) {
    const found = held((await Promise.all(indexed.map((each) => tokens.find(each)))).filter((token) => !!token));
    if (found.length > 0) return found;
    const retired = (await Promise.all(indexed.map((each) => tokens.retired.get(each)))).filter((note) => !!note);
    if (retired.length > 0 || (need === 'to bill' && indexed.length > 0))
      return retired.map(({ fingerprint }) => fingerprint);
  }
  // This scan reads next to nothing, since Redis matches the keys itself.
  const found = held(await tokens.listAll(undefined, start));
  if (found.length > 0) return found;
  return (await gathered(tokens.retired.list(undefined, start))).map(({ fingerprint }) => fingerprint);
}

async function fingerprintByName(stores: Stores, given: string, need: Need): Promise<string | undefined> {
  const indexed = await namedInIndex(stores, given);
  const matches = indexed && (indexed.length > 0 || need === 'to show') ? indexed : await namedInScan(stores, given);
  if (matches.length <= 1) return matches[0]?.uuid.id;
  const some = matches
    .slice(0, MOST_SHOWN)
    .map((document) => `${shortFingerprint(document)}${document.account ? ` of ${document.account}` : ''}`);
  const many = matches.length > MOST_SHOWN ? `More than ${MOST_SHOWN}` : matches.length;
  throw new InputError(
    `${many} tokens have that name, such as ${some.join(', ')}. Give ACCOUNT/NAME, or a fingerprint.`,
  );
}

/** Nothing if the index cannot say. It stops once there are more than are shown. */
async function namedInIndex({ lists }: Stores, given: string): Promise<TokenDocument[] | undefined> {
  if (!(await lists.indexedApps(undefined))) return undefined;
  const [, account, name] = /^([^/]+)\/(.+)$/s.exec(given) ?? [];
  const matches = new Map<string, TokenDocument>();
  for (const filter of [{ name: given }, ...(account ? [{ account, name }] : [])]) {
    for await (const page of lists.tokens(undefined, filter)) {
      for (const { document } of page) matches.set(idOf(document), document);
      if (matches.size > MOST_SHOWN) break;
    }
  }
  return [...matches.values()];
}

async function namedInScan({ tokens }: Stores, given: string): Promise<TokenDocument[]> {
  const isNamed = ({ account, metadata: { name } }: TokenDocument) =>
    name === given || (name && account && `${account}/${name}` === given);
  const matches: TokenDocument[] = [];
  for await (const page of tokens.list()) matches.push(...page.map(({ document }) => document).filter(isNamed));
  return matches;
}
