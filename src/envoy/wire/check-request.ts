// Decodes CheckRequest by hand, with the field numbers of proto/envoy/ext_authz.proto. It runs on every request, and
// cutting one string up costs a fraction of building the message as objects. A test holds it to the .proto.
import { addHeader } from '../../core/request/request.ts';
import { WireReader } from './reader.ts';

/** A Check from a TCP listener has none of these. */
export interface CheckRequest {
  method: string;
  path: string;
  headers: Map<string, string>;
  body: Buffer;
  peer: string | undefined;
  principal: string | undefined;
  contextExtensions: Map<string, string> | undefined;
}

const NO_BODY = Buffer.alloc(0);

/** A map's entry, or a header: the key is field 1, and the value is in field 2 or 3. */
function readPair(reader: WireReader, into: Map<string, string>): void {
  let key = '';
  let value = '';
  reader.each((field) => {
    if (field === 1) key = reader.text();
    else value = reader.text();
  });
  addHeader(into, key, value);
}

export function decodeCheckRequest(bytes: Buffer): CheckRequest {
  const check: CheckRequest = {
    method: '',
    path: '',
    headers: new Map(),
    body: NO_BODY,
    peer: undefined,
    principal: undefined,
    contextExtensions: undefined,
  };
  const reader = new WireReader(bytes);

  function readHttp(field: number): void {
    if (field === 2) check.method = reader.text();
    else if (field === 3) readPair(reader, check.headers);
    else if (field === 4) check.path = reader.text();
    else if (field === 11 || field === 12) check.body = reader.bytes();
    else if (field === 13) reader.each(() => readPair(reader, check.headers));
  }
  function readSocket(field: number): void {
    if (field === 2) check.peer = reader.text();
  }
  function readSource(field: number): void {
    if (field === 1) reader.each((kind) => kind === 1 && reader.each(readSocket));
    else if (field === 4) check.principal = reader.text();
  }
  function readAttribute(field: number): void {
    if (field === 1) reader.each(readSource);
    else if (field === 4) reader.each((inner) => inner === 2 && reader.each(readHttp));
    else if (field === 10) {
      check.contextExtensions ??= new Map();
      readPair(reader, check.contextExtensions);
    }
  }
  reader.each((field) => field === 1 && reader.each(readAttribute));
  return check;
}
