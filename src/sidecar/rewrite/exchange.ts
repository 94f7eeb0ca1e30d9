import { Unfilterable } from '../../core/fields/json-tokens.ts';
import { formatOf } from '../../core/fields/reply-format.ts';
import { type Headers, joinHeaders } from '../../core/request/request.ts';
import { errorBody, type Refusal, refusal, statusOf } from '../../core/rules/refusal.ts';
import {
  DROP_BODY,
  HOLD_KEY,
  METADATA_NAMESPACE,
  REWRITE_KEY,
  ROUTE_ATTRIBUTE,
  SELECTION_KEY,
  SKIP_REWRITE,
  WRITE_KEY,
} from '../../envoy/contract.ts';
import type { Header } from '../../envoy/wire/check-response.ts';
import type { HeaderMap, ProcessingRequest, ProcessingResponse } from '../../envoy/wire/protos.ts';
import { messageOf } from '../../input/input-error.ts';
import type { RewriteReport } from '../monitor/monitor.ts';
import { BodyFilter, type BodyRewriter, substitute } from './body-filter.ts';
import { planFrom } from './plans.ts';
import { Miswired, release } from './release.ts';
import {
  emptiedHeaders,
  filteredHeaders,
  immediateReply,
  replacedBody,
  streamedBody,
  substitutedHeaders,
  upstreamError,
  withoutTrailers,
} from './responses.ts';

// Envoy's body modes. In any other, some of the body would go round us.
const STREAMED = 1;
const BUFFERED = 2;
const FULL_DUPLEX = 4;

const NOTHING = Buffer.alloc(0);
/** Outside full duplex, all that one chunk expands to must go back in one message. */
const LARGEST_ANSWER = 32 * 1024 * 1024;

/** Resolves when the message has left. */
export type Send = (response: ProcessingResponse) => Promise<void>;

export interface RewriteOptions {
  /** For replies that come without a plan, which would name its own. */
  faultStatus: number | undefined;
  upstreamToken: string | undefined;
}

/** The conversation with Envoy about one reply. It is over once `report.result` is set. */
export class Exchange {
  readonly report: RewriteReport = { result: undefined, bytesIn: 0, bytesOut: 0 };
  readonly #send: Send;
  readonly #upstreamToken: string | undefined;
  #faultStatus: number | undefined;
  #modes: ProcessingRequest['protocolConfig'];
  #status = 0;
  #isWrite = false;
  #headerList: Header[] = [];
  #headers: Headers = new Map();
  #outcome: 'filtered' | 'replaced' | 'passed' = 'filtered';
  /** Absent until the reply's headers are in. */
  #body: BodyRewriter | undefined;
  #heldHeaders: ProcessingResponse | undefined;
  #isBodyComplete = false;

  constructor(send: Send, { faultStatus, upstreamToken }: RewriteOptions) {
    this.#upstreamToken = upstreamToken;
    this.#send = send;
    this.#faultStatus = faultStatus;
  }

  async receive(message: ProcessingRequest): Promise<void> {
    this.#modes ??= message.protocolConfig;
    const { responseHeaders, responseBody, responseTrailers, requestBody } = message;
    try {
      if (responseHeaders) this.#onHeaders(message, responseHeaders.headers, responseHeaders.endOfStream ?? false);
      else if (responseBody) await this.#onBody(responseBody.body ?? NOTHING, responseBody.endOfStream ?? false);
      else if (responseTrailers) await this.#onTrailers(responseTrailers.trailers);
      else if (requestBody) await this.#send({ requestBody: this.#sameRequestBody(requestBody) });
      else if (message.requestHeaders) this.#onRequest(message);
      else this.#send({ requestTrailers: {} });
    } catch (error) {
      this.#fail(error);
    }
  }

  close(): void {
    this.#body?.close?.();
  }

  get #isDuplex(): boolean {
    return this.#modes?.responseBodyMode === FULL_DUPLEX;
  }

  /** Otherwise the status is the news: a client that took a write for failed would make it again. */
  get #needsItsBody(): boolean {
    return this.#status < 300 && !this.#isWrite;
  }

  /** What stands in for a body that cannot be read, if anything does. */
  get #plainError() {
    return this.#status < 300 ? undefined : upstreamError(this.#status);
  }

  #sameRequestBody({ body = NOTHING, endOfStream = false }: { body?: Buffer; endOfStream?: boolean }) {
    return this.#modes?.requestBodyMode === FULL_DUPLEX ? streamedBody(body, endOfStream) : {};
  }

  #onRequest(message: ProcessingRequest): void {
    const facts = factsIn(message);
    const route = Object.values(message.attributes ?? {})[0]?.fields?.[ROUTE_ATTRIBUTE]?.stringValue;
    if (route !== undefined && facts === undefined)
      throw new Miswired(`Check did not run on ${route}. A route's own SecurityPolicy needs a mergeType.`);
    if (facts?.[REWRITE_KEY]?.stringValue === SKIP_REWRITE && this.#modes?.requestBodyMode !== FULL_DUPLEX) {
      // Closing the stream lets all by. With an answer first, a quick reply could be on its way here by then.
      this.report.result = 'passed';
      return;
    }
    const hold = facts?.[HOLD_KEY]?.stringValue;
    if (hold !== undefined) this.#checkBodyMode();
    const headers = joinHeaders(listOf(message.requestHeaders?.headers));
    this.#send(hold === undefined ? { requestHeaders: {} } : release(hold, headers, this.#upstreamToken));
  }

  #checkBodyMode(): void {
    if ([STREAMED, BUFFERED, FULL_DUPLEX].includes(this.#modes?.responseBodyMode ?? 0)) return;
    throw new Miswired('Set response_body_mode to FULL_DUPLEX_STREAMED, STREAMED or BUFFERED, on Envoy 1.36 or later.');
  }

  #onHeaders(message: ProcessingRequest, map: HeaderMap | undefined, isEnd: boolean): void {
    this.#headerList = listOf(map);
    this.#headers = joinHeaders(this.#headerList);
    this.#status = Number(this.#headers.get(':status')) || 0;
    const facts = factsIn(message);
    this.#isWrite = facts?.[WRITE_KEY] !== undefined;
    this.report.fingerprint = facts?.token?.stringValue;
    this.report.requestId = facts?.request_id?.stringValue;

    const instruction = facts?.[REWRITE_KEY]?.stringValue;
    // Envoy's own refusals come without our metadata. A success without it is never taken for an open token's.
    if (instruction === SKIP_REWRITE || (instruction === undefined && this.#status >= 400)) {
      this.#outcome = 'passed';
      this.#send({ responseHeaders: {} });
      // Closing the stream lets the body by. In full duplex some of it is already on its way here, and must go back.
      if (isEnd || !this.#isDuplex) this.#finish();
    } else if (isEnd && this.#status !== 206 && this.#status >= 200) {
      // With no body there is no need for rules, so a preflight that Envoy's own CORS filter answers gets by too.
      this.#send(filteredHeaders(this.#headers));
      this.#finish();
    } else {
      this.#prepare(instruction, facts?.[SELECTION_KEY]?.stringValue);
      // While the headers wait, a body that proves unreadable can still become a clean error.
      if (!this.#isDuplex) this.#releaseHeaders();
    }
  }

  #prepare(instruction: string | undefined, selection: string | undefined): void {
    if (instruction === undefined) {
      throw new Miswired(`No field rules arrived. Run ext_authz first, and forward ${METADATA_NAMESPACE} to ext_proc.`);
    }
    const plan = instruction === DROP_BODY ? undefined : planFrom(instruction, selection);
    if (plan) this.#faultStatus = plan.faultStatus;
    this.#checkBodyMode();

    const format = formatOf(this.#headers, plan?.types);
    if (plan === undefined) this.#replaceBody('', substitutedHeaders(this.#headers));
    else if (typeof format === 'string') this.#dropUnreadable(new Unfilterable(format));
    else {
      this.#body = new BodyFilter(plan, this.#status, format, this.#isDuplex && !this.#needsItsBody);
      this.#heldHeaders = filteredHeaders(this.#headers);
      // A client of a stream waits for its headers, and the first event may be long in coming.
      if (format.syntax === 'events') this.#releaseHeaders();
    }
  }

  #dropUnreadable(problem: Unfilterable): void {
    if (this.#needsItsBody) throw problem;
    const error = this.#plainError;
    if (error) this.#replaceBody(errorBody(error, this.#status), substitutedHeaders(this.#headers));
    else this.#replaceBody('', emptiedHeaders(this.#headers));
  }

  #replaceBody(text: string, headers: ProcessingResponse): void {
    this.close();
    this.#outcome = 'replaced';
    this.#body = substitute(text);
    this.#heldHeaders = headers;
  }

  async #onBody(chunk: Buffer, isEnd: boolean): Promise<void> {
    if (this.#outcome === 'passed') {
      await this.#send({ responseBody: streamedBody(chunk, isEnd) });
    } else if (this.#isDuplex) {
      await this.#stream(await this.#filter(chunk, isEnd, (piece) => this.#stream(piece, false)), isEnd);
    } else {
      const output = await this.#filterAtOnce(chunk, isEnd || this.#modes?.responseBodyMode === BUFFERED);
      await this.#send({ responseBody: replacedBody(output) });
    }
    if (isEnd) this.#finish();
  }

  async #onTrailers(trailers: HeaderMap | undefined): Promise<void> {
    if (this.#outcome === 'passed') {
      this.#send({ responseTrailers: {} });
    } else {
      const rest = this.#isBodyComplete ? NOTHING : await this.#filterAtOnce(NOTHING, true);
      if (rest.length > 0 && !this.#isDuplex) throw new Unfilterable('its end could not be told before its trailers');
      await this.#stream(rest, false);
      this.#releaseHeaders();
      this.#send(withoutTrailers(listOf(trailers).map(([name]) => name)));
    }
    this.#finish();
  }

  async #filter(chunk: Buffer, isLast: boolean, onPiece: (piece: Buffer) => Promise<void> | void): Promise<Buffer> {
    if (this.#body === undefined) throw new Miswired('Set response_header_mode to SEND.');
    this.report.bytesIn += chunk.length;
    this.#isBodyComplete = isLast;
    try {
      return await this.#body.write(chunk, isLast, onPiece);
    } catch (error) {
      if (!(error instanceof Unfilterable) || this.#heldHeaders === undefined) throw error;
      this.#dropUnreadable(error);
      return this.#body.write(chunk, isLast, onPiece);
    }
  }

  async #filterAtOnce(chunk: Buffer, isLast: boolean): Promise<Buffer> {
    const pieces: Buffer[] = [];
    let size = 0;
    const last = await this.#filter(chunk, isLast, (piece) => {
      size += piece.length;
      if (size > LARGEST_ANSWER) throw new Unfilterable('one compressed chunk expands past 32 MiB');
      // A copy: the piece is a view of its whole input, which would stay in memory however little of it was kept.
      if (piece.length > 0) pieces.push(Buffer.from(piece));
    });
    if (!this.#isDuplex) this.report.bytesOut += size + last.length;
    return pieces.length > 0 ? Buffer.concat([...pieces, last]) : last;
  }

  #stream(output: Buffer, isEnd: boolean): Promise<void> | undefined {
    if (output.length === 0 && !isEnd) return undefined;
    this.#releaseHeaders();
    this.report.bytesOut += output.length;
    return this.#send({ responseBody: streamedBody(output, isEnd) });
  }

  #releaseHeaders(): void {
    if (this.#heldHeaders) this.#send(this.#heldHeaders);
    this.#heldHeaders = undefined;
  }

  #finish(): void {
    this.report.result = this.#outcome;
  }

  #fail(error: unknown): void {
    const fault = error instanceof Unfilterable && !this.#needsItsBody ? undefined : faultFor(error);
    const status = fault ? statusOf(fault.reason, this.#faultStatus) : this.#status;
    this.report.result = 'stopped';
    this.report.fault = fault;
    this.#send(immediateReply(status, fault ?? this.#plainError, this.#headerList));
  }
}

const factsIn = ({ metadataContext }: ProcessingRequest) =>
  metadataContext?.filterMetadata?.[METADATA_NAMESPACE]?.fields;

/** As Latin-1, which keeps every byte of a value that is to be sent back. */
function listOf(map: HeaderMap | undefined): Header[] {
  return (map?.headers ?? []).map(({ key = '', value = '', rawValue }) => [key, rawValue?.toString('latin1') ?? value]);
}

function faultFor(error: unknown): Refusal {
  if (error instanceof Unfilterable)
    return refusal('unfilterable', `The API's reply cannot be filtered: ${error.message}.`);
  const reason = error instanceof Miswired ? 'rewrite_missing' : 'internal';
  return { reason, message: "The API's reply could not be filtered.", cause: messageOf(error) };
}
