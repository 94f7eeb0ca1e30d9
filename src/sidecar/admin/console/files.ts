import { readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { gzipSync } from 'node:zlib';
import { isRead } from '../../../core/request/request.ts';

const FILES = new Map([
  ['/console/', ['index.html', 'text/html; charset=utf-8']],
  ['/console/main.js', ['main.js', 'text/javascript; charset=utf-8']],
  ['/console/main.css', ['main.css', 'text/css; charset=utf-8']],
  ['/console/icon.svg', ['icon.svg', 'image/svg+xml']],
]);

const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  ...['base-uri', 'form-action', 'frame-ancestors', 'trusted-types'].map((directive) => `${directive} 'none'`),
  "require-trusted-types-for 'script'",
];

/** For everything under /console. */
export const CONSOLE_HEADERS = new Map([
  ['content-security-policy', POLICY.join('; ')],
  ['x-frame-options', 'DENY'],
  ['x-content-type-options', 'nosniff'],
  ['referrer-policy', 'no-referrer'],
  ['cross-origin-opener-policy', 'same-origin'],
  ['cross-origin-resource-policy', 'same-origin'],
]);

const read = new Map<string, { plain: Buffer; gzipped: Buffer }>();

/** Returns false if the request is not for one of the console's files. */
export function sendConsoleFile(
  { url = '', method = '', headers }: IncomingMessage,
  response: ServerResponse,
): boolean {
  const [path = ''] = url.split('?', 1);
  if (!isRead(method)) return false;
  if (path === '/console') {
    response.writeHead(308, { location: '/console/', 'content-length': 0 }).end();
    return true;
  }
  const [name, type] = FILES.get(path) ?? [];
  if (!name || !type) return false;
  const plain = read.get(name)?.plain ?? readFileSync(new URL(`../../../../dist/console/${name}`, import.meta.url));
  const file = read.get(name) ?? { plain, gzipped: gzipSync(plain) };
  read.set(name, file);

  const takesGzip = /\bgzip\b/.test(String(headers['accept-encoding']));
  const body = takesGzip ? file.gzipped : file.plain;
  if (takesGzip) response.setHeader('content-encoding', 'gzip');
  response.writeHead(200, {
    'content-type': type,
    'content-length': body.length,
    'cache-control': 'no-cache',
    vary: 'accept-encoding',
  });
  response.end(body);
  return true;
}
