// Encodes CheckResponse by hand, with the field numbers of proto/envoy/ext_authz.proto. It runs on every request, and
// writing the bytes straight out costs a fraction of building the message as objects. A test decodes it too.
import { WireWriter } from './writer.ts';

export type Header = readonly [name: string, value: string];

export interface Denial {
  status: number;
  body: string;
  /**
   * For a caller that reads an error only out of a 200. Over gRPC the verdict travels apart from the status. Over HTTP
   * a 200 would admit, so there `status` is sent, and only Envoy's config may change it.
   */
  isSentAs200?: boolean;
}

export interface CheckAnswer {
  /** Absent for an admission. */
  denial?: Denial;
  requestHeaders: Header[];
  removedHeaders: string[];
  replyHeaders: Header[];
  /** Set only where the API's reply has them. */
  replacedReplyHeaders?: readonly Header[];
  metadata: Header[];
}

/** Lists that upstream may have begun. Every other header of ours replaces one of the same name. */
const LIST_HEADERS = new Set([
  'vary',
  'cache-control',
  'access-control-expose-headers',
  'access-control-allow-headers',
]);
const OVERWRITE_IF_EXISTS_OR_ADD = 2;
const OVERWRITE_IF_EXISTS = 3;
const PERMISSION_DENIED = 7;

const wire = new WireWriter();

function writeHeaders(field: number, list: readonly Header[], overwrite = OVERWRITE_IF_EXISTS_OR_ADD): void {
  for (const header of list) {
    const option = wire.open(field);
    const value = wire.open(1);
    wire.text(1, header[0]);
    wire.text(2, header[1]);
    wire.close(value);
    if (!LIST_HEADERS.has(header[0])) wire.integer(3, overwrite);
    wire.close(option);
  }
}

/** Both kinds of status are field 1 of their message, with the code as their own field 1. */
function writeStatus(code: number): void {
  const status = wire.open(1);
  if (code !== 0) wire.integer(1, code);
  wire.close(status);
}

function writeMetadata(pairs: readonly Header[]): void {
  const struct = wire.open(4);
  for (const pair of pairs) {
    const entry = wire.open(1);
    wire.text(1, pair[0]);
    const value = wire.open(2);
    wire.text(3, pair[1]);
    wire.close(value);
    wire.close(entry);
  }
  wire.close(struct);
}

export function encodeCheckResponse(answer: CheckAnswer): Buffer {
  const { denial } = answer;
  return wire.message(() => {
    writeStatus(denial ? PERMISSION_DENIED : 0);
    const response = wire.open(denial ? 2 : 3);
    if (denial) {
      writeStatus(denial.isSentAs200 ? 200 : denial.status);
      writeHeaders(2, answer.replyHeaders);
      wire.text(3, denial.body);
    } else {
      writeHeaders(2, answer.requestHeaders);
      for (const name of answer.removedHeaders) wire.text(5, name);
      writeHeaders(6, answer.replyHeaders);
      writeHeaders(6, answer.replacedReplyHeaders ?? [], OVERWRITE_IF_EXISTS);
    }
    wire.close(response);
    writeMetadata(answer.metadata);
  });
}
