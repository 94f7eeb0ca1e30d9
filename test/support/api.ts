import { once } from 'node:events';
import { createServer } from 'node:http';

/** The value of every field that tests hide. */
export const HIDDEN = 'classified';

export const product = (id = 1) => ({
  uuid: { id: String(id), type: 'product' },
  metadata: { title: 'Trail shoe', cost: HIDDEN },
});

export function answerJson(value, status = 200, headers = {}) {
  const body = typeof value === 'string' || Buffer.isBuffer(value) ? value : JSON.stringify(value);
  return (_request, response) =>
    response
      .writeHead(status, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(body), ...headers })
      .end(body);
}

/** The API behind Envoy. A test sets `answer`, and reads what arrived from `last`. */
export async function startApi() {
  const usual = answerJson({ total_hits: 1, items: [product()] });
  const api = {
    answer: usual,
    last: undefined,
    count: 0,
    reset: () => Object.assign(api, { answer: usual, last: undefined, count: 0 }),
  };
  const server = createServer({ keepAliveTimeout: 0, maxHeaderSize: 1 << 17 }, (request, response) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => {
      api.count++;
      api.last = {
        method: request.method,
        url: request.url,
        headers: request.headers,
        body: Buffer.concat(chunks).toString(),
      };
      api.answer(request, response);
    });
  });
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 2048 }), 'listening');
  return Object.assign(api, {
    url: `http://127.0.0.1:${server.address().port}`,
    stop() {
      server.close().closeAllConnections();
    },
  });
}
