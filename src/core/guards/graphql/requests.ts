import { hash } from 'node:crypto';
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

/** The server could run something that we do not see. With `hash`, the client has the text and can be asked for it. */
export type Unseen = 'hash' | 'other';

/** The requests in a GET or a POST. */
export function graphqlRequests({ request, target, presented }: GuardedCall): GraphqlRequest[] | Unseen {
  const inUrl = target.parameters.filter(({ name, raw }) => raw !== '' && !presented.parameters.includes(name));
  const body = plainBody(request);
  // Servers differ on which of the two wins, and some take a part from each.
  if (body && inUrl.length > 0) throw new Unreadable('it has both a body and URL parameters');
  if (body?.type.startsWith('multipart/')) return 'other';

  const documents = [body ? fromBody(body) : fromParameters(inUrl)].flat();
  if (documents.length > MOST_IN_A_BATCH) throw new TooLarge(`A batch may hold at most ${MOST_IN_A_BATCH} operations.`);
  const requests = documents.map(read);
  if (requests.length === 0 || requests.includes('other')) return 'other';
  return requests.every((each) => typeof each === 'object') ? requests : 'hash';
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

function read(document: unknown): GraphqlRequest | Unseen {
  if (!isRecord(document)) throw new Unreadable('a request must be an object');
  const { query, operationName } = document;
  const [variables, extensions] = [objectAt(document, 'variables'), objectAt(document, 'extensions')];
  const digest = automaticHash(extensions.persistedQuery);
  // Any other key, such as `documentId`, may name a stored operation that wins over the text.
  const namesStored = (key: string) => /persist/i.test(key) && !(key === 'persistedQuery' && digest);
  if (Object.keys(extensions).some(namesStored) || Object.keys(document).some((key) => !KEYS.includes(key)))
    return 'other';
  if (digest && !query) return 'hash';
  if (typeof query !== 'string') return 'other';
  // A server may go by the hash and never read the text, so the two must be one operation.
  if (digest && digest !== hash('sha256', query)) throw new Unreadable('its sha256Hash is not that of its text');
  if (typeof (operationName ?? '') !== 'string') throw new Unreadable('operationName must be text');
  return { query, variables, operationName: (operationName as string | null) || undefined };
}

/** The hash of an automatic persisted query, if that is all that the extension holds. */
function automaticHash(extension: unknown): string | undefined {
  if (!isRecord(extension)) return undefined;
  const { version, sha256Hash, ...others } = extension;
  const isUsual = version === 1 && Object.keys(others).length === 0;
  return isUsual && typeof sha256Hash === 'string' && /^[\da-f]{64}$/.test(sha256Hash) ? sha256Hash : undefined;
}

/** Servers take these as JSON inside a string, too. */
function objectAt(document: Record<string, unknown>, key: string): Record<string, unknown> {
  const given = document[key] || {};
  const value = (typeof given === 'string' ? strictJson(given, key) : given) ?? {};
  if (Array.isArray(value) && value.length === 0) return {};
  if (!isRecord(value)) throw new Unreadable(`${key} must be an object`);
  return value;
}
