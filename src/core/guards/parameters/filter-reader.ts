// Reads a filter to its end, or not at all. A word is a field unless its place shows it to be something else.

import * as words from './filter-words.ts';
import { clausesAfterColon, clausesInQuotes } from './hidden-clauses.ts';
import { allOf, type Mentions, UNREAD } from './mentions.ts';

const DEEPEST = 64;
const SPACE = /\s*/y;
const SIGN = /[:=<>~]/;

class UnknownSyntax extends Error {}

/** `isMeilisearch` is for the one language here whose quotes are sure, and whose bare values are never fields. */
export function readFilter(text: string, isMeilisearch: boolean): Mentions {
  try {
    return new FilterReader(text, isMeilisearch).read();
  } catch (error) {
    if (error instanceof UnknownSyntax) return UNREAD;
    throw error;
  }
}

class FilterReader {
  readonly #text: string;
  readonly #isMeilisearch: boolean;
  /** It compares by words alone, as OData does. */
  readonly #isWordy: boolean;
  readonly #fields: string[] = [];
  readonly #inValues: Mentions[] = [];
  /** The fields that OData's `any(v: ...)` has given names to. */
  #variables: ReadonlyMap<string, string> = new Map();
  #at = 0;
  #depth = 0;

  constructor(text: string, isMeilisearch: boolean) {
    this.#text = text;
    this.#isMeilisearch = isMeilisearch;
    const lambdaOrTime = /\/(?:any|all)\(\s*\w+\s*:|(?<=\d\d):(?=\d\d)/g;
    this.#isWordy = !isMeilisearch && !SIGN.test(text.replace(/'[^']*'|"[^"]*"/g, '').replace(lambdaOrTime, ''));
  }

  read(): Mentions {
    this.#sequence('', () => false);
    return allOf([{ fields: this.#fields, suspects: [] }, ...this.#inValues]);
  }

  /** Operands with operators between them, up to `close`. `startsWithValue` is asked of each part between commas. */
  #sequence(close: string, startsWithValue: (part: number) => boolean): void {
    if (++this.#depth > DEEPEST) throw new UnknownSyntax();
    let part = 0;
    let isValue = startsWithValue(part);
    let isDone = this.#takeSign(close);
    while (!isDone) {
      this.#operand(isValue);
      this.#take(words.TEST);
      if (this.#takeSign(close)) isDone = true;
      else if (this.#takeSign(',')) [isValue, isDone] = [startsWithValue(++part), this.#takeSign(close)];
      else if (this.#take(words.COMPARISON)) isValue = true;
      else if (this.#take(words.JOINER) || this.#sees(words.PREFIX)) isValue = false;
      // Meilisearch's `price 1 TO 5` has no operator after its field.
      else if (!isValue && this.#startsRange()) isValue = true;
      else throw new UnknownSyntax();
    }
    this.#depth--;
  }

  #operand(isValue: boolean): void {
    const isText = isValue && this.#isMeilisearch;
    if (!isText) while (this.#take(words.PREFIX));
    if (this.#takeSign('(')) this.#sequence(')', () => isValue);
    else if (isValue && this.#takeSign('[')) this.#sequence(']', () => true);
    else if (!this.#quoted(isValue) && (this.#isMeilisearch || !this.#literal(isValue))) this.#name(isText);
  }

  #literal(isValue: boolean): boolean {
    const start = this.#at;
    const literal = (this.#take(words.NUMBER) ?? this.#take(words.CONSTANT) ?? this.#take(words.TYPED_TEXT))?.[0];
    if (literal === undefined || this.#sees(/:/y)) {
      this.#at = start;
      return false;
    }
    // A field may be called `2024`.
    if (!isValue) this.#suspect(literal);
    return true;
  }

  #quoted(isValue: boolean): boolean {
    const isOrdered = /[<>]=?\s*$/.test(this.#text.slice(Math.max(0, this.#at - 64), this.#at));
    const quoted = this.#take(this.#isMeilisearch ? words.QUOTED_WITH_ESCAPES : words.QUOTED)?.[0];
    if (quoted === undefined) return false;
    const text = quoted.slice(1, -1);
    const isCompared =
      this.#sees(/:/y) || this.#sees(words.TEST) || (this.#sees(words.COMPARISON) && !this.#sees(/to\b/iy));
    if (!isValue || isCompared) {
      // Anywhere else it may be a piece of a name, or a search of every field.
      if (!isCompared && !this.#startsRange() && !this.#sees(/[,)]/y)) throw new UnknownSyntax();
      this.#field(text);
    } else if (!this.#isMeilisearch) {
      this.#inValues.push(clausesInQuotes(text, this.#isWordy));
      // SQL quotes its columns so, and little but a date or a number is ever said to be greater.
      if (quoted[0] !== "'" && isOrdered && words.COLUMN.test(text)) this.#fields.push(text);
      else if (quoted[0] === '`') this.#suspect(text);
    }
    return true;
  }

  #name(isText: boolean): void {
    const name = this.#take(this.#isWordy ? words.SLASHED_NAME : words.NAME)?.[0];
    if (name === undefined) throw new UnknownSyntax();
    const lambda = this.#take(words.LAMBDA);
    if (lambda) this.#lambda(this.#pathOf(name), lambda[1]);
    else if (this.#takeSign('(')) this.#call(name);
    else if (!isText || this.#sees(/[:=<>!]/y)) this.#field(name);
  }

  #lambda(path: string, variable: string | undefined): void {
    const [outer, found] = [this.#variables, this.#fields.length];
    if (variable) this.#variables = new Map([...outer, [variable, path]]);
    this.#sequence(')', () => false);
    this.#variables = outer;
    if (!this.#fields.slice(found).some((field) => field.startsWith(path))) this.#fields.push(path);
  }

  #call(name: string): void {
    const [, receiver, macro] = words.METHOD.exec(name) ?? [];
    if (receiver) this.#method(receiver, macro !== undefined);
    else this.#function(name);
  }

  #method(receiver: string, takesVariable: boolean): void {
    if (takesVariable) this.#lambda(this.#pathOf(receiver), this.#take(words.VARIABLE)?.[1]);
    else {
      this.#field(receiver);
      this.#sequence(')', () => true);
    }
  }

  #function(name: string): void {
    const known = name.toLowerCase();
    // `_geoRadius(...)` stands for a field, and `$brands(...)` for another index.
    if (/^[_$]/.test(name)) this.#fields.push(name);
    else if (!words.FUNCTIONS.has(known)) throw new UnknownSyntax();
    const valueAt = (part: number) => (known === 'substringof' ? part === 0 : part > 0 && !/^(and|or)$/.test(known));
    this.#sequence(')', (part) => name.startsWith('_geo') || valueAt(part));
  }

  #field(name: string): void {
    const hasColon = this.#takeSign(':');
    const path = this.#pathOf(name);
    // OData fills in `@p` from another parameter, and its `$it` is the whole item.
    if (/^[@$]/.test(path) && !hasColon && !this.#isMeilisearch) throw new UnknownSyntax();
    this.#fields.push(path);
    if (hasColon) this.#inValues.push(clausesAfterColon(name, this.#valueAfterColon()));
  }

  #suspect(text: string): void {
    this.#inValues.push({ fields: [], suspects: [text] });
  }

  #valueAfterColon(): string {
    const start = this.#at;
    for (let open = 0; this.#at < this.#text.length; this.#at++) {
      const character = this.#text[this.#at];
      words.END_OF_CLAUSE.lastIndex = this.#at;
      if (open === 0 && ((character === ')' && this.#depth > 1) || words.END_OF_CLAUSE.test(this.#text))) break;
      if (character === '(') open++;
      else if (character === ')' && open > 0) open--;
    }
    return this.#text.slice(start, this.#at);
  }

  #pathOf(name: string): string {
    return name.replace(/^\$it\//, '').replace(/^[^/.]+/, (first) => this.#variables.get(first) ?? first);
  }

  #startsRange(): boolean {
    return this.#sees(/(?:[-+\d.]+|'[^']*'|"[^"]*")\s+TO\s/y);
  }

  #take(pattern: RegExp): RegExpExecArray | undefined {
    this.#skipSpace();
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.#text) ?? undefined;
    if (match) this.#at = pattern.lastIndex;
    return match;
  }

  #sees(pattern: RegExp): boolean {
    this.#skipSpace();
    pattern.lastIndex = this.#at;
    return pattern.test(this.#text);
  }

  /** `''` is the end of the filter. */
  #takeSign(sign: string): boolean {
    this.#skipSpace();
    const isThere = (this.#text[this.#at] ?? '') === sign;
    if (isThere) this.#at += sign.length;
    return isThere;
  }

  #skipSpace(): void {
    SPACE.lastIndex = this.#at;
    SPACE.test(this.#text);
    this.#at = SPACE.lastIndex;
  }
}
