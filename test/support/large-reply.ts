import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { get } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { HIDDEN, product } from './api.ts';
import { SEARCH } from './stack.ts';

const ITEM = JSON.stringify({ ...product(), searchable_metadata: { text: 'lorem ipsum '.repeat(70) } });
const BLOCK = Buffer.from(`${ITEM},`.repeat(64));

function* pieces(megabytes, block = BLOCK) {
  yield '{"items":[';
  for (let sent = 0; sent < megabytes * 1e6; sent += BLOCK.length) yield block;
  yield '{}]}';
}

/** A reply that is never whole in memory. `progress.sent` counts the bytes that Envoy has taken. */
export function answerLarge(megabytes, progress = { sent: 0 }) {
  return (_request, response) => {
    const body = Readable.from(pieces(megabytes), { objectMode: false }).on(
      'data',
      (piece) => (progress.sent += piece.length),
    );
    pipeline(body, response.writeHead(200, { 'content-type': 'application/json' })).catch(() => {});
  };
}

/** What `digestOf` must give for `answerLarge` without `metadata.cost`. */
export function filteredDigest(megabytes) {
  const hash = createHash('sha1');
  for (const piece of pieces(megabytes, BLOCK.toString().replaceAll(`,"cost":"${HIDDEN}"`, ''))) hash.update(piece);
  return hash.digest('hex');
}

/** The reply, with none of its body read yet. */
export async function open({ host, port }, secret, headers = {}) {
  const [response] = await once(
    get({ host, port, path: SEARCH, agent: false, headers: { 'apisearch-token-id': secret, ...headers } }),
    'response',
  );
  return response;
}

export async function digestOf(response) {
  const hash = createHash('sha1');
  for await (const chunk of response) hash.update(chunk);
  return hash.digest('hex');
}

/** Runs `work`, and returns its result with the most megabytes by which the process grew meanwhile. */
export async function withGrowth(replica, work) {
  const resident = async () => (await replica.metric('process_resident_memory_bytes')) / 1e6;
  const before = await resident();
  let isDone = false;
  const done = work().finally(() => (isDone = true));
  done.catch(() => {});
  let peak = before;
  while (!isDone) peak = Math.max(peak, await sleep(50).then(resident));
  return { result: await done, growth: peak - before };
}
