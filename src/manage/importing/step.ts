import { isDeepStrictEqual } from 'node:util';
import type { AccountDocument, AccountDraft } from '../../core/account/account.ts';
import type { TokenDocument } from '../../core/token/document.ts';
import type { Counter } from '../../core/token/window.ts';
import type { FileRecord } from './contents.ts';

/** An import's change of one record. It is made only if the record is still as it was `before`. */
export interface Step<Stored, Wanted = Stored> {
  before: Stored | undefined;
  after: Wanted;
  /** The usage that the store lacks. It is added, so that what is spent meanwhile stays. */
  counters: Counter[];
}

/** `past` and `grants` are there only if the file has something that the store lacks. */
export type AccountStep = Step<AccountDocument, AccountDraft> & Pick<FileRecord, 'past' | 'grants'>;

export type TokenStep = Step<TokenDocument>;

const asJson = (value: unknown) => JSON.parse(JSON.stringify(value ?? null));

/** The order of their keys does not matter, since a release mark changes it. */
export const isSame = (a: unknown, b: unknown) =>
  JSON.stringify(a) === JSON.stringify(b) || (Boolean(a && b) && isDeepStrictEqual(asJson(a), asJson(b)));
export const changesNothing = ({ before, after }: Step<object>) => isSame(before, after);
