import { afterAll, beforeAll } from 'vitest';
import { connectNow } from '../../src/store/redis/connection.ts';
import { openStores } from '../../src/store/stores.ts';
import { startServer } from './redis.ts';

/** A real Redis with a client and a token store, for the tests of one file. */
export function useStore() {
  const parts = {};
  beforeAll(async () => {
    parts.server = await startServer();
    parts.client = await connectNow(parts.server.settings);
    parts.tokens = openStores(parts.client, '').tokens;
  });
  afterAll(() => {
    parts.client?.disconnect();
    return parts.server?.stop();
  });
  return parts;
}
