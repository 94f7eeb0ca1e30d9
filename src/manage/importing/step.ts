import type { TokenDocument } from '../../core/token/document.ts';
import type { Counter } from '../../core/token/window.ts';

/** An import's change of one record. It is made only if the record is still as it was `before`. */
export interface Step<Stored, Wanted = Stored> {
  before: Stored | undefined;
  after: Wanted;
  /** The usage that the store lacks. It is added, so that what is spent meanwhile stays. */
  counters: Counter[];
}

export type TokenStep = Step<TokenDocument>;

export const isSame = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);
export const changesNothing = ({ before, after }: Step<object>) => isSame(before, after);
