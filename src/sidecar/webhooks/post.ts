// Posts one event, as https://www.standardwebhooks.com describes.

import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { WebhookEvent } from '../../core/billing/threshold.ts';
import type { Receiver } from '../../settings/file/webhooks.ts';
import { VERSION } from '../../settings/settings.ts';

export const POST_TIMEOUT_MS = 15_000;

/** Rejects unless the answer is a 2XX. It follows no redirect, since only the config file may name a URL. */
export async function postEvent({ url, key }: Receiver, { id, body }: WebhookEvent): Promise<void> {
  const timestamp = Math.floor(Date.now() / 1000);
  const headers = {
    'content-type': 'application/json',
    'content-length': Buffer.byteLength(body),
    'user-agent': `tollgate/${VERSION}`,
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
  };
  const options = { method: 'POST', headers, agent: false, signal: AbortSignal.timeout(POST_TIMEOUT_MS) };
  const request = (url.startsWith('https:') ? https : http).request(url, options).on('error', () => {});
  const [{ statusCode = 0 }] = (await once(request.end(body), 'response')) as [IncomingMessage];
  request.destroy();
  if (statusCode < 200 || statusCode > 299) throw new Error(`it answered ${statusCode}`);
}
