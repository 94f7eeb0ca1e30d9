// An allow list names the fields of records, and would leave an error without its explanation.
import { isRecord } from '../../input/lenient.ts';

const WORDS = [
  ...['message', 'msg', 'detail', 'title', 'error', 'error_description', 'reason', 'non_field_errors'],
  ...['code', 'type', 'status', 'statusCode', 'extensions.code'],
  ...[
    'loc',
    'path',
    'field',
    'param',
    'pointer',
    'source.pointer',
    'source.parameter',
    'locations.line',
    'locations.column',
  ],
];
const HOLDERS = ['error', 'errors', 'detail', 'error.errors'];

/** Where common frameworks put an error's message, code and location. The root itself may be a text, or a list of them. */
export const USUAL_ERROR_WORDS = [
  ...new Set(['', ...HOLDERS, ...WORDS, ...HOLDERS.flatMap((holder) => WORDS.map((word) => `${holder}.${word}`))]),
];

/** With these an API may send the record as it now stands, whose own `code` or `title` could be hidden. */
export const mayHoldRecord = (status: number) => status === 409 || status === 412;

const ALSO_IN_ERRORS = ['instance', 'timestamp', 'request_id', 'requestId', 'traceId'];
const RECORDS_HAVE_TOO = /^(code|title|type|status|path|field|reason|source|locations?)$/;

/** Whether a body has an error's keys and no others. */
export function isOnlyAnError(body: unknown, words: readonly string[]): boolean {
  if (Array.isArray(body)) return body.every((each) => !Array.isArray(each) && isOnlyAnError(each, words));
  if (!isRecord(body)) return true;
  const known = words.map((path) => path.split('.', 1)[0]);
  const keys = Object.keys(body).filter((key) => !ALSO_IN_ERRORS.includes(key));
  return keys.every((key) => known.includes(key)) && keys.some((key) => !RECORDS_HAVE_TOO.test(key));
}

const isMessagesByField = (value: unknown) =>
  isRecord(value) &&
  Object.keys(value).length > 0 &&
  Object.values(value).every(
    (messages) => Array.isArray(messages) && messages.every((each) => typeof each === 'string'),
  );

/** Django, Rails, Laravel and ASP.NET answer bad input with a list of messages under each field's name. */
export const mayListByField = (status: number) => status === 400 || status === 422;

/** The path to those lists, if the body has them. */
export function messagesByFieldIn(body: unknown): string | undefined {
  return isMessagesByField(body) ? '*' : isRecord(body) && isMessagesByField(body.errors) ? 'errors.*' : undefined;
}
