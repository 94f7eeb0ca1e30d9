// Refusals for gRPC, gRPC-Web and Connect. Left with an HTTP status, their clients take a 429 for an outage.

import { status as Code } from '@grpc/grpc-js';
import type { HttpRequest } from '../../core/request/request.ts';
import { type Reason, type Refusal, STATUSES } from '../../core/rules/refusal.ts';
import { REASON_HEADER } from '../../envoy/contract.ts';
import type { Header } from '../../envoy/wire/check-response.ts';
import { JSON_TYPE, type OwnReply } from './reply-headers.ts';

const CODES: Record<(typeof STATUSES)[Reason], Code> = {
  400: Code.INVALID_ARGUMENT,
  401: Code.UNAUTHENTICATED,
  403: Code.PERMISSION_DENIED,
  404: Code.UNIMPLEMENTED,
  413: Code.RESOURCE_EXHAUSTED,
  429: Code.RESOURCE_EXHAUSTED,
  499: Code.CANCELLED,
  502: Code.UNAVAILABLE,
  503: Code.UNAVAILABLE,
};

const EXPOSED_TO_PAGES: Header = ['access-control-expose-headers', `Grpc-Status, Grpc-Message, ${REASON_HEADER}`];

/** The types for which Envoy words a reply of its own as gRPC. */
const GRPC = /^application\/grpc($|\+)/;
const GRPC_WEB = /^application\/grpc-web/;
const CONNECT_STREAM = /^application\/connect\+(proto|json)\b/;
const END_OF_STREAM = 2;

/** Nothing if the caller speaks none of these. `status` is the one that any other caller would get. */
export function rpcRefusal({ reason, message }: Refusal, status: number, request: HttpRequest): OwnReply | undefined {
  const type = (request.method === 'POST' && request.headers.get('content-type')) || '';
  const code = CODES[STATUSES[reason]];
  const ofReason: Header = [REASON_HEADER, reason];
  const ofCode: Header = ['grpc-status', String(code)];
  const error = { code: code === Code.CANCELLED ? 'canceled' : Code[code].toLowerCase(), message };

  // Envoy makes `grpc-message` of the body.
  if (GRPC.test(type)) return { status, headers: [ofReason, ofCode], body: message };
  if (GRPC_WEB.test(type)) {
    const ofMessage: Header = ['grpc-message', encodeURIComponent(message)];
    return { status, isSentAs200: true, headers: [ofReason, ofCode, ofMessage, EXPOSED_TO_PAGES], body: '' };
  }
  const [streamType] = CONNECT_STREAM.exec(type) ?? [];
  if (streamType) {
    const headers: Header[] = [['content-type', streamType], ofReason, EXPOSED_TO_PAGES];
    return { status, isSentAs200: true, headers, body: lastFrame({ error }) };
  }
  if (!isConnectUnary(request, type)) return undefined;
  return { status, headers: [JSON_TYPE, ofReason, EXPOSED_TO_PAGES], body: JSON.stringify({ ...error, reason }) };
}

function isConnectUnary({ method, target, headers }: HttpRequest, type: string): boolean {
  if (method === 'GET') return /[?&]connect=v1(&|$)/.test(target);
  return headers.has('connect-protocol-version') || type === 'application/proto';
}

/** Envoy takes a denial's body as UTF-8, so spaces pad the JSON until no byte of its length is past ASCII. */
function lastFrame(content: object): string {
  const json = JSON.stringify(content);
  const size = Buffer.byteLength(json);
  let length = size;
  while (length & 0x80808080) length++;
  const head = Buffer.from([END_OF_STREAM, 0, 0, 0, 0]);
  head.writeUInt32BE(length, 1);
  return head.toString() + json + ' '.repeat(length - size);
}
