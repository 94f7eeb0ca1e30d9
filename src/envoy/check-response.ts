// Encodes CheckResponse by hand, with the field numbers of proto/envoy/ext_authz.proto. It runs on every request, and
// joining strings of bytes costs a fraction of building the message as objects. A test decodes it with the .proto.

export type Header = readonly [name: string, value: string];

export interface CheckAnswer {
  /** Absent for an admission. */
  denial?: { status: number; body: string };
  requestHeaders: Header[];
  removedHeaders: string[];
  replyHeaders: Header[];
  /** Set only where the API's reply has them. */
  replacedReplyHeaders?: Header[];
  metadata: Header[];
}

/** Lists that upstream may have begun. Every other header of ours replaces one of the same name. */
const LIST_HEADERS = new Set(['vary', 'access-control-expose-headers', 'access-control-allow-headers']);
const OVERWRITE_IF_EXISTS_OR_ADD = 2;
const OVERWRITE_IF_EXISTS = 3;
const PERMISSION_DENIED = 7;

function varint(value: number): string {
  return value < 0x80 ? String.fromCharCode(value) : String.fromCharCode((value & 0x7f) | 0x80) + varint(value >>> 7);
}

const integer = (field: number, value: number) => varint(field << 3) + varint(value);
const nested = (field: number, bytes: string) => varint((field << 3) | 2) + varint(bytes.length) + bytes;
const text = (field: number, value: string) =>
  nested(field, Buffer.byteLength(value) === value.length ? value : Buffer.from(value).toString('latin1'));

function headers(field: number, list: readonly Header[], overwrite = OVERWRITE_IF_EXISTS_OR_ADD): string {
  let bytes = '';
  for (const [name, value] of list) {
    const action = LIST_HEADERS.has(name) ? '' : integer(3, overwrite);
    bytes += nested(field, nested(1, text(1, name) + text(2, value)) + action);
  }
  return bytes;
}

export function encodeCheckResponse({
  denial,
  requestHeaders,
  removedHeaders,
  replyHeaders,
  replacedReplyHeaders = [],
  metadata,
}: CheckAnswer): Buffer {
  let struct = '';
  for (const [key, value] of metadata) struct += nested(1, text(1, key) + nested(2, text(3, value)));

  if (denial) {
    const denied = nested(1, integer(1, denial.status)) + headers(2, replyHeaders) + text(3, denial.body);
    return Buffer.from(nested(1, integer(1, PERMISSION_DENIED)) + nested(2, denied) + nested(4, struct), 'latin1');
  }
  let ok =
    headers(2, requestHeaders) + headers(6, replyHeaders) + headers(6, replacedReplyHeaders, OVERWRITE_IF_EXISTS);
  for (const name of removedHeaders) ok += text(5, name);
  return Buffer.from(nested(1, '') + nested(3, ok) + nested(4, struct), 'latin1');
}
