import { Unfilterable } from './json-tokens.ts';

const LONGEST_REMEMBERED_KEY = 128;
const SLOTS = 32;

interface KnownKey {
  bytes: Uint8Array;
  scope: Scope;
  next: KnownKey | undefined;
}

/** How many more keys a tree of scopes may remember. Replies that use ids as keys would otherwise grow it for ever. */
export interface KeyBudget {
  left: number;
}

interface ScopeParts {
  keepsScalars: boolean;
  keepsEmpty: boolean;
  dropsJsonText?: boolean;
  budget: KeyBudget;
  member?: (key: string) => Scope;
  /** Absent where arrays are transparent. */
  element?: Scope | undefined;
}

/** What the filter does with the value at one place in a reply. Places are worked out when first met. */
export class Scope {
  /** False where the value is copied or dropped whole. */
  readonly looksInside: boolean;
  readonly keepsScalars: boolean;
  readonly keepsEmpty: boolean;
  /** A string that spells a JSON object, or a list of them, goes although other scalars stay. */
  readonly dropsJsonText: boolean;
  readonly element: Scope;
  readonly #member: (key: string) => Scope;
  readonly #budget: KeyBudget;
  readonly #known: (KnownKey | undefined)[] = new Array(SLOTS).fill(undefined);

  constructor({ keepsScalars, keepsEmpty, dropsJsonText = false, budget, member, element }: ScopeParts) {
    this.looksInside = member !== undefined;
    this.keepsScalars = keepsScalars;
    this.keepsEmpty = keepsEmpty;
    this.dropsJsonText = dropsJsonText;
    this.element = element ?? this;
    this.#member = member ?? (() => this);
    this.#budget = budget;
  }

  /** The scope below the key whose JSON spelling, without quotes, is `source[start..end)`. */
  memberAt(source: Buffer, start: number, end: number): Scope {
    // Items repeat their keys, so nearly every key is found here by its bytes, with no string made.
    const length = end - start;
    const slot = (length + (source[start] as number) * 7) & (SLOTS - 1);
    for (let known = this.#known[slot]; known !== undefined; known = known.next) {
      const { bytes } = known;
      if (bytes.length !== length) continue;
      let same = 0;
      while (same < length && bytes[same] === source[start + same]) same++;
      if (same === length) return known.scope;
    }
    return this.#learn(source, start, end, slot);
  }

  #learn(source: Buffer, start: number, end: number, slot: number): Scope {
    if (end - start > LONGEST_KEY) throw new Unfilterable(`a key is longer than ${LONGEST_KEY} bytes`);
    const spelling = source.toString('utf8', start, end);
    const scope = this.#member(spelling.includes('\\') ? JSON.parse(`"${spelling}"`) : spelling);
    if (end - start <= LONGEST_REMEMBERED_KEY && this.#budget.left > 0) {
      this.#budget.left--;
      this.#known[slot] = { bytes: Uint8Array.from(source.subarray(start, end)), scope, next: this.#known[slot] };
    }
    return scope;
  }
}

export const LONGEST_KEY = 65_536;
export const KEEP = new Scope({ keepsScalars: true, keepsEmpty: true, budget: { left: 0 } });
export const DROP = new Scope({ keepsScalars: false, keepsEmpty: false, budget: { left: 0 } });
