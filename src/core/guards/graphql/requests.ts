import { isRecord } from '../../../input/lenient.ts';
import type { Parameter } from '../../request/parameters.ts';
import { parseParameters, valueOfParameter } from '../../request/parameters.ts';
import { plainBody, strictJson } from '../body.ts';
import type { GuardedCall } from '../guard.ts';
import { TooLarge, Unreadable } from '../guard.ts';

const KEYS = ['query', 'variables', 'operationName', 'extensions'];
const MOST_IN_A_BATCH = 32;

export interface GraphqlRequest {
  query: string;
  variables: Record<string, unknown>;
  operationName: string | undefined;
}

/** The requests in a GET or a POST, or nothing if the server could run something that we do not see. */
export function graphqlRequests({ request, target, presented }: GuardedCall): GraphqlRequest[] | undefined {
  const inUrl = target.parameters.filter(({ name, raw }) => raw !== '' && !presented.parameters.includes(name));
  const body = plainBody(request);
  // Servers differ on which of the two wins, and some take a part from each.
  if (body && inUrl.length > 0) throw new Unreadable('it has both a body and URL parameters');
  if (body?.type.startsWith('multipart/')) return undefined;

  const documents = [body ? fromBody(body) : fromParameters(inUrl)].flat();
  if (documents.length > MOST_IN_A_BATCH) throw new TooLarge(`A batch may hold at most ${MOST_IN_A_BATCH} operations.`);
  const requests = documents.map(read);
  return requests.length > 0 && requests.every((each) => each !== undefined) ? requests : undefined;
}

function fromBody({ type, text }: { type: string; text: string }): unknown {
  if (type === 'application/graphql') return { query: text };
  if (/^application\/([\w.-]+\+)?json$/.test(type)) return strictJson(text, 'the body');
  if (type.endsWith('urlencoded') && !/^\s*[[{]/.test(text)) return fromParameters(parseParameters(text));
  throw new Unreadable('send it with "Content-Type: application/json"');
}

function fromParameters(parameters: readonly Parameter[]): unknown {
  const values = new Map(parameters.map((parameter) => [parameter.name, valueOfParameter(parameter)]));
  if (values.size < parameters.length || parameters.some(({ raw }) => /;\w+=/.test(raw)))
    throw new Unreadable('a parameter is given twice');
  return Object.fromEntries(values);
}

function read(document: unknown): GraphqlRequest | undefined {
  if (!isRecord(document)) throw new Unreadable('a request must be an object');
  const { query, operationName } = document;
  const [variables, extensions] = [objectAt(document, 'variables'), objectAt(document, 'extensions')];
  // Any other key, such as `documentId`, may name a stored operation that wins over the text.
  const isPersisted = Object.keys(extensions).some((key) => /persist/i.test(key));
  if (typeof query !== 'string' || isPersisted || Object.keys(document).some((key) => !KEYS.includes(key)))
    return undefined;
  if (typeof (operationName ?? '') !== 'string') throw new Unreadable('operationName must be text');
  return { query, variables, operationName: (operationName as string | null) || undefined };
}

/** Servers take these as JSON inside a string, too. */
function objectAt(document: Record<string, unknown>, key: string): Record<string, unknown> {
  const given = document[key] || {};
  const value = (typeof given === 'string' ? strictJson(given, key) : given) ?? {};
  if (Array.isArray(value) && value.length === 0) return {};
  if (!isRecord(value)) throw new Unreadable(`${key} must be an object`);
  return value;
}
