import { JsonFilter } from '../../core/fields/json-filter.ts';
import type { Scope } from '../../core/fields/scope.ts';
import { Decompressor } from './decompressor.ts';
import type { ReplyFormat } from './reply-format.ts';

/** What becomes of one reply's body. */
export interface BodyRewriter {
  /** Hands `onPiece` each piece of output but the last, which it returns. A plain chunk makes only that one. */
  write(chunk: Buffer, isLast: boolean, onPiece: (piece: Buffer) => Promise<void> | void): Promise<Buffer>;
  close?(): void;
}

/** Gives `text` for the first chunk, and nothing for the others. */
export function substitute(text: string): BodyRewriter {
  const left = [Buffer.from(text)];
  return { write: async () => left.pop() ?? Buffer.alloc(0) };
}

/** Bytes as upstream sent them in, plain filtered JSON out. */
export class BodyFilter implements BodyRewriter {
  readonly #filter: JsonFilter;
  readonly #decompressor: Decompressor | undefined;

  constructor(scope: Scope, { syntax, coding }: ReplyFormat) {
    this.#filter = new JsonFilter(scope, syntax);
    this.#decompressor = coding && new Decompressor(coding);
  }

  async write(chunk: Buffer, isLast: boolean, onPiece: (piece: Buffer) => Promise<void> | void): Promise<Buffer> {
    let output: Buffer | undefined;
    if (this.#decompressor === undefined) {
      output = this.#filter.write(chunk);
    } else {
      for await (const plain of this.#decompressor.write(chunk, isLast)) {
        if (output) await onPiece(output);
        output = this.#filter.write(plain);
      }
    }
    output ??= Buffer.alloc(0);
    const rest = isLast ? this.#filter.end() : undefined;
    return rest?.length ? Buffer.concat([output, rest]) : output;
  }

  close(): void {
    this.#decompressor?.close();
  }
}
