import { createServer, type Server } from 'node:http';
import { prometheusContentType } from 'prom-client';

export interface Status {
  isReady(): boolean;
  metrics(): Promise<string>;
}

/** `/metrics` for Prometheus, `/healthz` for "is the process alive", and `/readyz` for "should it get requests". */
export function statusServer(status: Status): Server {
  return createServer((request, response) => {
    const reply = (code: number, body: string, type = 'text/plain') =>
      response.writeHead(code, { 'content-type': type }).end(body);
    const [path] = (request.url ?? '').split('?');
    if (path === '/healthz') reply(200, 'alive\n');
    else if (path === '/readyz' && status.isReady()) reply(200, 'ready\n');
    else if (path === '/readyz') reply(503, 'not ready\n');
    else if (path !== '/metrics') reply(404, 'Try /metrics, /healthz or /readyz.\n');
    else {
      status.metrics().then(
        (text) => reply(200, text, prometheusContentType),
        () => reply(503, 'The metrics could not be collected.\n'),
      );
    }
  });
}
