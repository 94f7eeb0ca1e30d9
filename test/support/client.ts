import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import * as https from 'node:https';

const agent = new Agent({ keepAlive: true, maxSockets: 1024 });
const secureAgent = new https.Agent({ keepAlive: true, maxCachedSessions: 0 });

/**
 * Sends the path exactly as given, which `fetch` would not. It resolves even if the reply breaks off, with
 * `isComplete` false, so that a test can look at whatever did arrive.
 */
export function send({ host, port }, path, options = {}) {
  return exchange(request, { host, port, path, agent }, options);
}

/** The same over TLS, to `localhost`. `ca` is a path. With `isAlone` it opens a connection of its own. */
export function sendSecurely({ host, port }, ca, path, { isAlone = false, tls = {}, headers = {}, ...options } = {}) {
  const target = { host, port, path, ca: readFileSync(ca), agent: isAlone ? false : secureAgent, ...tls };
  return exchange(https.request, target, { ...options, headers: { host: 'localhost', ...headers } });
}

function exchange(open, target, { method = 'GET', headers = {}, body = undefined }) {
  const payload = typeof body === 'object' && !Buffer.isBuffer(body) ? JSON.stringify(body) : body;
  const length =
    payload === undefined || headers['transfer-encoding'] ? {} : { 'content-length': Buffer.byteLength(payload) };
  return new Promise((resolve) => {
    const call = open({ ...target, method, headers: { ...headers, ...length } }, (response) => {
      const serial = response.socket.getPeerCertificate?.().serialNumber;
      const chunks = [];
      response.on('data', (chunk) => chunks.push(chunk));
      response.on('error', () => {});
      response.on('close', () =>
        resolve(Object.assign(replyOf(response, Buffer.concat(chunks).toString()), { serial })),
      );
    });
    call.on(
      'error',
      (error) => call.res || resolve({ status: 0, headers: {}, text: '', isComplete: false, outcome: error.code }),
    );
    call.end(payload);
  });
}

function replyOf({ statusCode: status, headers, trailers, complete }, text) {
  const reason = /"reason":"(\w+)"\}$/.exec(text.slice(-60))?.[1];
  return {
    status,
    headers,
    trailers,
    text,
    isComplete: complete,
    /** As in `200` or `403 referrer_denied`. */
    outcome: reason ? `${status} ${reason}` : `${status}`,
    get json() {
      return JSON.parse(text);
    },
  };
}

/** Runs `work` `total` times, `width` at a time. */
export async function repeat(total, width, work) {
  const results = [];
  let next = 0;
  const lane = async () => {
    for (let i = next++; i < total; i = next++) results[i] = await work(i);
  };
  await Promise.all(Array.from({ length: width }, lane));
  return results;
}

/** How many replies had each outcome. */
export function tally(replies) {
  const counts = {};
  for (const { outcome } of replies) counts[outcome] = (counts[outcome] ?? 0) + 1;
  return counts;
}
