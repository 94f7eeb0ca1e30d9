import { afterAll, beforeAll } from 'vitest';
import { TokenStore } from '../../src/store/records/token-store.ts';
import { connectNow } from '../../src/store/redis/connection.ts';
import { startServer } from './redis.ts';

/** A real Redis with a client and a token store, for the tests of one file. */
export function useStore() {
  const parts = {};
  beforeAll(async () => {
    parts.server = await startServer();
    parts.client = await connectNow(parts.server.settings);
    parts.tokens = new TokenStore(parts.client, '');
  });
  afterAll(() => {
    parts.client?.disconnect();
    return parts.server?.stop();
  });
  return parts;
}
