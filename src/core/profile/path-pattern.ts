import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';

export function checkPathPattern(source: string): string {
  if (/^(?=.)(\/(\{\w+\}|[^\s/{}*?#%:][^\s/{}*?#%]*))*(\/\*?)?$/.test(source)) return source;
  throw new InputError(
    `${quote(source)} must be a path whose segments are each plain text or a {parameter}, with an optional /* at the end`,
  );
}

/** A segment as the most forgiving server compares it: without regard to case, or to spaces and dots at its end. */
export function fold(segment: string): string {
  if (/^[a-z\d_-]*$/.test(segment)) return segment;
  const plain = segment.normalize('NFKC').toUpperCase().toLowerCase().replaceAll('\u0307', '').trimStart();
  return plain.slice(0, plain.split('').findLastIndex((character) => !/[\s.]/.test(character)) + 1);
}

/** A route's path: text and `{parameters}`, and perhaps all that lies below. */
export class PathPattern {
  /** The text of each segment, or `undefined` for a parameter. */
  readonly #literals: (string | undefined)[];
  readonly #folded: (string | undefined)[];
  readonly #coversBelow: boolean;
  readonly appAt: number;
  readonly indexAt: number;

  constructor(pattern: string, coversBelow = pattern.endsWith('/*')) {
    const segments = pattern.split('/').filter((segment) => segment !== '' && segment !== '*');
    this.#literals = segments.map((segment) => (segment.startsWith('{') ? undefined : segment));
    this.#folded = this.#literals.map((literal) => literal && fold(literal));
    this.#coversBelow = coversBelow;
    this.appAt = segments.indexOf('{app}');
    this.indexAt = segments.indexOf('{index}');
  }

  /** Whether a path that folding leaves alone can resemble this one only by matching it. */
  get isFolded(): boolean {
    return this.#literals.every((literal, i) => literal === this.#folded[i]);
  }

  matches(segments: readonly string[]): boolean {
    return (
      this.#fits(segments) && this.#literals.every((literal, i) => literal === undefined || literal === segments[i])
    );
  }

  /** Whether a forgiving server would match it, as Express ignores case and Rails takes `.json` after any path. */
  resembles(folded: readonly string[]): boolean {
    const isLike = (literal: string | undefined, i: number) =>
      literal === undefined ||
      literal === folded[i] ||
      (i === folded.length - 1 && folded[i]?.startsWith(`${literal}.`));
    return this.#fits(folded) && this.#folded.every(isLike);
  }

  /** Whether the two spell some segment differently, which shows that the API tells those spellings apart. */
  contradicts(other: PathPattern): boolean {
    return this.#literals.some((literal, i) => literal !== undefined && (other.#literals[i] ?? literal) !== literal);
  }

  equals(other: PathPattern): boolean {
    return this.#coversBelow === other.#coversBelow && this.#literals.join('/') === other.#literals.join('/');
  }

  #fits({ length }: readonly string[]): boolean {
    return this.#coversBelow ? length >= this.#literals.length : length === this.#literals.length;
  }
}
