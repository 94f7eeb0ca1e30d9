import { credentials } from '@grpc/grpc-js';
import { onTestFinished } from 'vitest';
import { formatAddress } from '../../src/input/address.ts';

/** A client of grpc-js, which is closed when the test ends. */
export function clientOf(Client, address, options = {}) {
  const client = new Client(formatAddress(address), credentials.createInsecure(), {
    'grpc.enable_http_proxy': 0,
    ...options,
  });
  onTestFinished(() => client.close());
  return client;
}
