import { isUtf8 } from 'node:buffer';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LARGEST_DOCUMENT } from '../../core/token/document.ts';
import { parseJson } from '../../input/json.ts';
import { pagesOf } from '../../store/redis/hashes.ts';

const HEADERS = { 'content-type': 'application/json', 'cache-control': 'no-store' };

/** `Content-Encoding` is ignored, since Apisearch's JS client says `gzip` of bodies that are plain. */
export async function readJson(request: IncomingMessage, ifEmpty = ''): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > LARGEST_DOCUMENT) throw new ApiError(413, 'token_too_large', 'A token must be at most 256 KiB of JSON.');
    chunks.push(chunk);
  }
  const body = Buffer.concat(chunks);
  if (!isUtf8(body)) throw new ApiError(400, 'bad_request', 'The body must be UTF-8.');
  return parseJson(new TextDecoder().decode(body) || ifEmpty, (line) => `line ${line} of the body: `);
}

export function sendJson(response: ServerResponse, status: number, json: string): void {
  // Apisearch's PHP client waits for as much body as the reply to a HEAD announces.
  const length = response.req.method === 'HEAD' ? 0 : Buffer.byteLength(json);
  response.writeHead(status, { ...HEADERS, 'content-length': length }).end(json);
}

const ITEMS_IN_A_TURN = 250;

/** As `JSON.stringify`, but Checks get their turn while a long page is being written. */
export async function spelledInTurns(json: object): Promise<string> {
  if (!('data' in json && Array.isArray(json.data) && json.data.length > ITEMS_IN_A_TURN)) return JSON.stringify(json);
  const pieces: string[] = [];
  for (const page of pagesOf(json.data, ITEMS_IN_A_TURN))
    pieces.push(await nextTurn(JSON.stringify(page).slice(1, -1)));
  return JSON.stringify({ ...json, data: [] }).replace('"data":[]', () => `"data":[${pieces.join()}]`);
}

/**
 * Sends an array that may be too long to hold, by itself or under `key`. The status waits for the first entry, so an
 * early error is a clean one.
 */
export async function sendPages(response: ServerResponse, pages: AsyncIterable<object[]>, key?: string): Promise<void> {
  const [start, end] = key ? [`{"${key}":[`, ']}'] : ['[', ']'];
  async function* pieces() {
    let separator = start;
    for await (const page of pages) {
      if (page.length === 0) continue;
      yield separator + page.map((entry) => JSON.stringify(entry)).join(',');
      separator = ',';
    }
    yield separator === start ? start + end : end;
  }
  await sendPieces(response, pieces(), HEADERS['content-type']);
}

export async function sendPieces(
  response: ServerResponse,
  pieces: AsyncGenerator<string>,
  type: string,
): Promise<void> {
  const first = await pieces.next();
  response.writeHead(200, { ...HEADERS, 'content-type': type }).write(first.value ?? '');
  await pipeline(pieces, response);
}

/** Ends a token API request with an error that the caller may read. */
export class ApiError extends Error {
  readonly status: number;
  readonly reason: string;
  readonly problems: readonly string[];

  constructor(status: number, reason: string, message: string, problems: readonly string[] = []) {
    super(message);
    this.problems = problems;
    this.status = status;
    this.reason = reason;
  }
}
