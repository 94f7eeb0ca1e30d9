import { mayHoldRecord, mayListByField } from '../../core/fields/error-words.ts';
import { EventFilter } from '../../core/fields/event-filter.ts';
import { filterWhole, JsonFilter } from '../../core/fields/json-filter.ts';
import type { ReplyFormat } from '../../core/fields/reply-format.ts';
import type { Scope } from '../../core/fields/scope.ts';
import { Decompressor } from './decompressor.ts';
import type { Plan } from './plans.ts';

/** What becomes of one reply's body. */
export interface BodyRewriter {
  /** Hands `onPiece` each piece of output but the last, which it returns. A plain chunk of JSON makes only that one. */
  write(chunk: Buffer, isLast: boolean, onPiece: (piece: Buffer) => Promise<void> | void): Promise<Buffer>;
  close?(): void;
}

/** Plain bytes in, filtered bytes out. */
interface Filter {
  write(chunk: Buffer): Iterable<Buffer>;
  end(): Buffer;
}

const NOTHING = Buffer.alloc(0);
const MOST_HELD = 64 * 1024;

/** Gives `text` for the first chunk, and nothing for the others. */
export function substitute(text: string): BodyRewriter {
  const left = [Buffer.from(text)];
  return { write: async () => left.pop() ?? NOTHING };
}

/** Bytes as upstream sent them in, plain filtered JSON out. */
export class BodyFilter implements BodyRewriter {
  readonly #filter: Filter;
  readonly #decompressor: Decompressor | undefined;

  /** With `holds`, a short body leaves only when it has ended, so that one which breaks can still be replaced. */
  constructor(plan: Plan, status: number, { syntax, coding }: ReplyFormat, holds: boolean) {
    const scope = plan.scopeFor(status);
    const dependsOnBody = mayHoldRecord(status) || mayListByField(status);
    const scopeOf = (body: Buffer) => (dependsOnBody ? plan.scopeFor(status, valueIn(body)) : scope);
    if (syntax === 'events') this.#filter = new EventFilter(scope);
    else
      this.#filter =
        syntax === 'json' && (holds || dependsOnBody) ? holding(scope, scopeOf) : jsonFilter(scope, syntax);
    this.#decompressor = coding && new Decompressor(coding);
  }

  async write(chunk: Buffer, isLast: boolean, onPiece: (piece: Buffer) => Promise<void> | void): Promise<Buffer> {
    let output: Buffer = NOTHING;
    const take = async (plain: Buffer) => {
      for (const piece of this.#filter.write(plain)) {
        if (output.length > 0) await onPiece(output);
        output = piece;
      }
    };
    try {
      if (this.#decompressor === undefined) await take(chunk);
      else for await (const plain of this.#decompressor.write(chunk, isLast)) await take(plain);
    } catch (error) {
      // The events before a bad one were whole, and the caller has paid for them.
      if (this.#filter instanceof EventFilter) await onPiece(output);
      throw error;
    }
    const rest = isLast ? this.#filter.end() : NOTHING;
    return rest.length > 0 ? Buffer.concat([output, rest]) : output;
  }

  close(): void {
    this.#decompressor?.close();
  }
}

function jsonFilter(scope: Scope, syntax: 'json' | 'lines'): Filter {
  const filter = new JsonFilter(scope, syntax);
  return { write: (chunk) => [filter.write(chunk)], end: () => filter.end() };
}

/** Filters a short body whole, by the scope that suits it, and a long one as a stream. */
function holding(scope: Scope, scopeOf: (body: Buffer) => Scope): Filter {
  let held: Buffer = NOTHING;
  let stream: Filter | undefined;
  return {
    write(chunk) {
      if (stream) return stream.write(chunk);
      held = Buffer.concat([held, chunk]);
      if (held.length <= MOST_HELD) return [];
      stream = jsonFilter(scope, 'json');
      return stream.write(held);
    },
    end: () => stream?.end() ?? filterWhole(scopeOf(held), held),
  };
}

function valueIn(body: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(body));
  } catch {
    return undefined;
  }
}
