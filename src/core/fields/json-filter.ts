import { Draft } from './draft.ts';
import { brokenJson, QUOTE, scalarEnd, startsJsonText, stringStop, UNFINISHED, Unfilterable } from './json-tokens.ts';
import { DROP, type Scope } from './scope.ts';
import { Utf8Chunks } from './utf8-chunks.ts';

export const DEEPEST = 512;
const MOST_HELD = 1024 * 1024;

const NEWLINE = 0x0a;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const OPEN_OBJECT = 0x7b;
/** `]` and `}` each come two after their opening bracket. */
const TO_CLOSER = 2;

// What the next token must be.
const VALUE = 0;
const KEY = 1;
const AFTER_KEY = 2;
const AFTER_VALUE = 3;
const REST_OF_STRING = 4;

/** An open object or array. The document itself is the outermost one. */
class Container {
  closer = 0;
  scope = DROP;
  /** Whether any member has stayed. Until one has, a comma has nothing to follow. */
  hasMembers = false;
  /** Where the member being read begins in the output, its comma included: cutting back to here removes it. */
  memberMark = 0;
}

/**
 * Removes hidden fields from a stream of JSON, and copies all else byte for byte. A byte is given out only once it
 * has been checked and is certain to stay. After it has thrown `Unfilterable`, the filter must not be used again.
 */
export class JsonFilter {
  readonly #characters = new Utf8Chunks();
  readonly #draft = new Draft();
  readonly #open = [new Container()];
  readonly #isLines: boolean;
  #depth = 0;
  #expected = VALUE;
  #justOpened = false;
  /** The scope of the value that is next, or is being read. */
  #scope: Scope;

  constructor(scope: Scope, format: 'json' | 'lines') {
    this.#scope = scope;
    this.#at(0).scope = scope;
    this.#isLines = format === 'lines';
  }

  write(chunk: Buffer): Buffer {
    const unread = this.#read(this.#draft.load(this.#characters.next(chunk)));
    const output = this.#release(unread);
    if (this.#draft.held > MOST_HELD) throw new Unfilterable('a key, number or gap is longer than 1 MiB');
    return output;
  }

  end(): Buffer {
    this.#characters.end();
    // Only a number at the very end is still waiting, to see whether more digits come. A space tells it no.
    const output = this.#draft.held > 0 ? this.write(Buffer.from(' ')).subarray(0, -1) : Buffer.alloc(0);
    if (this.#depth > 0 || this.#expected === REST_OF_STRING || this.#draft.held > 0) {
      throw new Unfilterable('it ends in the middle of a JSON value');
    }
    return output;
  }

  #at(depth: number): Container {
    return this.#open[depth] as Container;
  }

  /** Reads whole tokens from `start` on, and returns the position of the first byte that it could not finish. */
  #read(start: number): number {
    const draft = this.#draft;
    const { bytes, words, end } = draft;
    let container = this.#at(this.#depth);
    let expected = this.#expected;
    let justOpened = this.#justOpened;
    let scope = this.#scope;
    let at = start;

    for (;;) {
      const byte = bytes[at] as number;
      let stays = scope.keepsScalars;

      if (expected === REST_OF_STRING) {
        at = stringStop(bytes, words, at, end);
        if (bytes[at] !== QUOTE) break;
        at++;
      } else if (byte <= 0x20) {
        if (at === end) break;
        if (byte !== 0x20 && byte !== NEWLINE && byte !== 0x0d && byte !== 0x09) throw brokenJson();
        at++;
        if (byte === NEWLINE && this.#isLines && this.#depth === 0) expected = VALUE;
        continue;
      } else if (byte === container.closer && (expected === AFTER_VALUE || justOpened)) {
        at++;
        stays = container.hasMembers || container.scope.keepsEmpty;
        container = this.#at(--this.#depth);
      } else if (expected === AFTER_VALUE) {
        if (byte !== COMMA || this.#depth === 0) throw brokenJson();
        if (container.hasMembers) container.memberMark = draft.markAt(at++);
        else draft.cut(container.memberMark, ++at);
        expected = container.closer === OPEN_OBJECT + TO_CLOSER ? KEY : VALUE;
        scope = container.scope.element;
        continue;
      } else if (expected === KEY) {
        if (byte !== QUOTE) throw brokenJson();
        const stop = stringStop(bytes, words, at + 1, end);
        if (bytes[stop] !== QUOTE) break;
        scope = container.scope.looksInside ? container.scope.memberAt(bytes, at + 1, stop) : container.scope;
        at = stop + 1;
        expected = AFTER_KEY;
        justOpened = false;
        continue;
      } else if (expected === AFTER_KEY) {
        if (byte !== COLON) throw brokenJson();
        at++;
        expected = VALUE;
        continue;
      } else {
        if (this.#depth === 0) {
          scope = container.scope;
          stays = scope.keepsScalars;
          container.memberMark = draft.markAt(at);
        }
        if (byte === QUOTE) {
          const isJson = scope.dropsJsonText && startsJsonText(bytes, at + 1, end);
          if (isJson === undefined) break;
          if (isJson) scope = DROP;
          at++;
          expected = REST_OF_STRING;
          continue;
        }
        if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
          container = this.#enter(byte, scope, draft.markAt(++at));
          expected = byte === OPEN_OBJECT ? KEY : VALUE;
          justOpened = true;
          scope = scope.element;
          continue;
        }
        const stop = scalarEnd(bytes, at, end);
        if (stop === UNFINISHED) break;
        at = stop;
      }

      // A value has just ended.
      if (stays) {
        container.hasMembers = true;
      } else {
        draft.cut(container.memberMark, at);
        if (this.#depth === 0) draft.insertNull(container.memberMark);
      }
      expected = AFTER_VALUE;
      justOpened = false;
    }

    this.#expected = expected;
    this.#justOpened = justOpened;
    this.#scope = scope;
    return at;
  }

  #enter(opener: number, scope: Scope, mark: number): Container {
    if (++this.#depth > DEEPEST) throw new Unfilterable(`it is nested deeper than ${DEEPEST}`);
    if (this.#depth === this.#open.length) this.#open.push(new Container());
    const container = this.#at(this.#depth);
    container.closer = opener + TO_CLOSER;
    container.scope = scope;
    container.hasMembers = false;
    container.memberMark = mark;
    return container;
  }

  /** Gives out all that no later byte can take back. */
  #release(unread: number): Buffer {
    const inString = this.#expected === REST_OF_STRING;
    // A hidden string is dropped as it arrives, so that its length costs no memory.
    if (inString && !this.#scope.keepsScalars) this.#draft.cut(this.#at(this.#depth).memberMark, unread);

    let settled = this.#draft.markAt(unread);
    if (!(inString && this.#scope.keepsScalars)) {
      // The member being read may yet go, and with it each parent that has nothing else to stay for.
      let depth = this.#depth;
      if (depth > 0 && this.#expected !== AFTER_VALUE) settled = this.#at(depth).memberMark;
      while (depth > 0 && !this.#at(depth).hasMembers && !this.#at(depth).scope.keepsEmpty) {
        settled = this.#at(--depth).memberMark;
      }
    }

    for (let depth = 0; depth <= this.#depth; depth++) {
      const container = this.#at(depth);
      container.memberMark = Math.max(0, container.memberMark - settled);
    }
    return this.#draft.release(settled, unread);
  }
}

export function filterWhole(scope: Scope, json: Buffer, format: 'json' | 'lines' = 'json'): Buffer {
  const filter = new JsonFilter(scope, format);
  return Buffer.concat([filter.write(json), filter.end()]);
}
