import type { IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import { status } from '@grpc/grpc-js';
import { framed, MessageTooLarge, Unframer } from './frames.ts';

export const RESPONSE_HEADERS = { ':status': 200, 'content-type': 'application/grpc' };
const RESPONDING = { waitForTrailers: true, sendDate: false };
const MILLISECONDS: Record<string, number> = { H: 3_600_000, M: 60_000, S: 1000, m: 1, u: 1e-3, n: 1e-6 };
/** As much as may wait in each direction. This is what holds a fast API to the pace of a slow reader. */
const MOST_WAITING = 32 * 1024;

function millisecondsIn(timeout: string): number {
  const [, count, unit = ''] = /^(\d{1,8})([HMSmun])$/.exec(timeout) ?? [];
  return count ? Number(count) * (MILLISECONDS[unit] as number) : Number.POSITIVE_INFINITY;
}

/** One gRPC call on one HTTP/2 stream, with its messages as bytes. */
export class GrpcCall {
  readonly metadata: IncomingHttpHeaders;
  readonly #stream: ServerHttp2Stream;
  readonly #incoming: Unframer;
  readonly #deadline: number;
  #outgoing: Buffer[] = [];
  #unsent = 0;
  #hasEnded = false;
  #wakeReader: (() => void) | undefined;
  #wakeSender: (() => void) | undefined;

  constructor(stream: ServerHttp2Stream, metadata: IncomingHttpHeaders, largestMessage: number) {
    this.metadata = metadata;
    this.#stream = stream;
    this.#incoming = new Unframer(largestMessage);
    this.#deadline = performance.now() + millisecondsIn(String(metadata['grpc-timeout']));

    stream.on('data', (chunk: Buffer) => {
      if (this.#isOver) return;
      this.#incoming.add(chunk);
      if (this.#wakeReader) this.#wakeReader();
      else if (this.#incoming.size > MOST_WAITING) stream.pause();
    });
    stream.on('end', () => this.#wakeReader?.());
    // After a reset without an error, Node would wait for the rest to be read and written.
    stream.on('aborted', () => stream.destroy());
    stream.on('close', () => {
      this.#wakeReader?.();
      this.#wakeSender?.();
      // Node's tables keep a closed stream past the next collection, which would then copy all that the call held.
      for (const event of ['data', 'end', 'close']) stream.removeAllListeners(event);
    });
  }

  /** Whether nothing more can be sent, because either side has ended the call. */
  get #isOver(): boolean {
    return this.#hasEnded || this.#stream.closed || this.#stream.destroyed;
  }

  /** Whether the client waits no longer. At its deadline it resets the call, but that takes time to arrive. */
  get isAbandoned(): boolean {
    return this.#isOver || performance.now() >= this.#deadline;
  }

  onClose(listener: () => void): void {
    this.#stream.on('close', listener);
  }

  /** The next message, or nothing once there will be no more. One that cannot be read ends the call. */
  async read<Message>(decode: (bytes: Buffer) => Message): Promise<Message | undefined> {
    try {
      while (!this.#isOver) {
        const bytes = this.#incoming.take();
        if (bytes) return decode(bytes);
        if (this.#stream.readableEnded) break;
        this.#stream.resume();
        await new Promise<void>((resolve) => (this.#wakeReader = resolve));
        this.#wakeReader = undefined;
      }
    } catch (error) {
      if (error instanceof MessageTooLarge) this.end(status.RESOURCE_EXHAUSTED, error.message);
      else this.end(status.INTERNAL, 'a message could not be read');
    }
    return undefined;
  }

  /** Gives a promise to wait for, if too much has yet to leave. Messages that follow at once share one write. */
  send(message: Buffer): Promise<void> | undefined {
    if (this.#isOver) return undefined;
    if (this.#outgoing.push(message) === 1) process.nextTick(() => this.#flush());
    this.#unsent += message.length;
    return this.#unsent > MOST_WAITING ? new Promise((resolve) => (this.#wakeSender = resolve)) : undefined;
  }

  end(code: status, details?: string): void {
    if (this.#isOver) return;
    this.#flush();
    this.#hasEnded = true;
    const stream = this.#stream.resume();
    const trailers = { 'grpc-status': code, ...(details && { 'grpc-message': encodeURI(details) }) };
    if (stream.headersSent) stream.on('wantTrailers', () => stream.sendTrailers(trailers)).end();
    else stream.respond({ ...RESPONSE_HEADERS, ...trailers }, { endStream: true });
  }

  #flush(): void {
    const messages = this.#outgoing;
    if (messages.length === 0 || this.#isOver) return;
    this.#outgoing = [];
    if (!this.#stream.headersSent) this.#stream.respond(RESPONSE_HEADERS, RESPONDING);
    this.#stream.write(framed(messages), () => {
      for (const { length } of messages) this.#unsent -= length;
      if (this.#unsent <= MOST_WAITING) this.#wakeSender?.();
    });
  }
}
