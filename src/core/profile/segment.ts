import { compileGlob, type Glob, matchesGlob } from '../fields/glob.ts';

/** A segment as the most forgiving server compares it: without regard to case, or to spaces and dots at its end. */
export function fold(segment: string): string {
  if (/^[a-z\d_-]*$/.test(segment)) return segment;
  const plain = segment.normalize('NFKC').toUpperCase().toLowerCase().replaceAll('\u0307', '').trimStart();
  return plain.slice(0, plain.split('').findLastIndex((character) => !/[\s.]/.test(character)) + 1);
}

/** A segment that holds text beside its parameters, such as `{id}:pause` or `{name}.{ext}`. */
export class MixedSegment {
  /** The text before, between and after the parameters. */
  readonly #texts: readonly string[];
  readonly #folded: Glob;
  readonly #withSuffix: Glob;

  /** `shape` has a star for each parameter. */
  constructor(shape: string) {
    this.#texts = shape.split('*');
    this.#folded = compileGlob(fold(shape));
    this.#withSuffix = compileGlob(`${fold(shape)}.*`);
  }

  /** Each parameter takes at least one character. The first place for each text is as good as any later one. */
  matches(segment: string): boolean {
    const texts = this.#texts;
    const [head, tail] = [texts[0] ?? '', texts.at(-1) ?? ''];
    if (!segment.startsWith(head) || !segment.endsWith(tail)) return false;
    let at = head.length;
    for (let i = 1; i < texts.length - 1; i++) {
      const text = texts[i] ?? '';
      const found = segment.indexOf(text, at + 1);
      if (found < 0) return false;
      at = found + text.length;
    }
    return at < segment.length - tail.length;
  }

  /** A forgiving server may also leave a parameter empty. */
  resembles(folded: string, mayHaveSuffix: boolean): boolean {
    return matchesGlob(this.#folded, folded) || (mayHaveSuffix && matchesGlob(this.#withSuffix, folded));
  }

  /** What its only parameter stands for. Of another spelling that is unsure, so it gives the whole segment. */
  valueIn(segment: string): string {
    const [head = '', tail = ''] = this.#texts;
    return this.matches(segment) ? segment.slice(head.length, segment.length - tail.length) : segment;
  }
}
