import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { fold, MixedSegment } from './segment.ts';

const PARAMETER = /\{\w+\}/g;

export function checkPathPattern(source: string): string {
  if (!/^(?=.)(\/(?!:)(\{\w+\}(?!\{)|[^\s/{}*?#%])+)*(\/\*?)?$/.test(source)) {
    throw new InputError(
      `${quote(source)} must be a path of text and {parameters}, with text between any two of those, and an optional /* at the end`,
    );
  }
  // Servers differ on where one parameter ends and the next begins.
  if (source.split('/').some((segment) => /\{(app|index)\}/.test(segment) && /\}.*\{/.test(segment)))
    throw new InputError(`${quote(source)} must not have {app} or {index} in one segment with another parameter`);
  return source;
}

/** A route's path: text and `{parameters}`, and perhaps all that lies below. */
export class PathPattern {
  /** Each segment, with a star for each parameter. */
  readonly #shapes: string[];
  /** The text of each segment, or `undefined` where it has a parameter. */
  readonly #literals: (string | undefined)[];
  readonly #folded: (string | undefined)[];
  readonly #mixed: (MixedSegment | undefined)[];
  readonly #coversBelow: boolean;
  readonly appAt: number;
  readonly indexAt: number;
  /** Whether some segment holds text beside a parameter. */
  readonly isMixed: boolean;

  constructor(pattern: string, coversBelow = pattern.endsWith('/*')) {
    const segments = pattern.split('/').filter((segment) => segment !== '' && segment !== '*');
    this.#shapes = segments.map((segment) => segment.replace(PARAMETER, '*'));
    this.#literals = this.#shapes.map((shape) => (shape.includes('*') ? undefined : shape));
    this.#folded = this.#literals.map((literal) => literal && fold(literal));
    this.#mixed = this.#shapes.map((shape) =>
      shape.includes('*') && shape !== '*' ? new MixedSegment(shape) : undefined,
    );
    this.#coversBelow = coversBelow;
    this.appAt = segments.findIndex((segment) => segment.includes('{app}'));
    this.indexAt = segments.findIndex((segment) => segment.includes('{index}'));
    this.isMixed = this.#mixed.some(Boolean);
  }

  /** Whether a path that folding leaves alone can be taken for this one only if this is the first that it matches. */
  get isFolded(): boolean {
    return !this.isMixed && this.#literals.every((literal, i) => literal === this.#folded[i]);
  }

  matches(segments: readonly string[]): boolean {
    return (
      this.#fits(segments) &&
      this.#literals.every((literal, i) => literal === undefined || literal === segments[i]) &&
      (!this.isMixed || this.#mixed.every((mixed, i) => mixed?.matches(segments[i] ?? '') ?? true))
    );
  }

  /** Whether a forgiving server would match it, as Express ignores case and Rails takes `.json` after any path. */
  resembles(folded: readonly string[]): boolean {
    const isLike = (literal: string | undefined, i: number) => {
      const [segment, isLast] = [folded[i] ?? '', i === folded.length - 1];
      if (literal === undefined) return this.#mixed[i]?.resembles(segment, isLast) ?? true;
      return literal === segment || (isLast && segment.startsWith(`${literal}.`));
    };
    return this.#fits(folded) && this.#folded.every(isLike);
  }

  /** What the parameter in the segment at `position` stands for. */
  valueAt(position: number, segments: readonly string[]): string | undefined {
    const segment = segments[position];
    return segment && (this.#mixed[position]?.valueIn(segment) ?? segment);
  }

  /** Whether the two spell some segment differently, which shows that the API tells those spellings apart. */
  contradicts(other: PathPattern): boolean {
    return this.#literals.some((literal, i) => literal !== undefined && (other.#literals[i] ?? literal) !== literal);
  }

  /** Whether it resembles `other` whatever that one's parameters are, as `{name}.{ext}` does `{id}.json`. */
  resemblesAllOf(other: PathPattern): boolean {
    return (this.#coversBelow || !other.#coversBelow) && this.resembles(other.#shapes.map(fold));
  }

  equals(other: PathPattern): boolean {
    return this.#coversBelow === other.#coversBelow && this.#shapes.join('/') === other.#shapes.join('/');
  }

  #fits({ length }: readonly string[]): boolean {
    return this.#coversBelow ? length >= this.#literals.length : length === this.#literals.length;
  }
}
