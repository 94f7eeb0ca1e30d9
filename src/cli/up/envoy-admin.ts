// Envoy's admin interface, on a socket that only our user can reach.

import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';

export class EnvoyAdmin {
  readonly socketPath: string;

  constructor(socketPath: string) {
    this.socketPath = socketPath;
  }

  /** Nothing, if Envoy is down or not ready. */
  async call(method: 'GET' | 'POST', path: string): Promise<string | undefined> {
    try {
      const sent = request({
        socketPath: this.socketPath,
        method,
        path,
        agent: false,
        signal: AbortSignal.timeout(5000),
      });
      const [response] = (await once(sent.end(), 'response')) as [IncomingMessage];
      const body = await text(response);
      return response.statusCode === 200 ? body : undefined;
    } catch {
      return undefined;
    }
  }

  isReady = async () => (await this.call('GET', '/ready')) !== undefined;

  /** The statistics whose names hold one of `parts`. */
  async stats(...parts: string[]): Promise<Map<string, string | number>> {
    const body = await this.call('GET', `/stats?format=json&filter=${encodeURIComponent(parts.join('|'))}`);
    const { stats = [] }: { stats?: { name: string; value: string | number }[] } = JSON.parse(body ?? '{}');
    return new Map(stats.map(({ name, value }) => [name, value]));
  }
}
