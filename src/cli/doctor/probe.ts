import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { isIP } from 'node:net';
import type { ContentTypes } from '../../core/fields/reply-format.ts';
import type { ReplyShape } from '../../core/fields/reply-shape.ts';
import type { Guard, Uses } from '../../core/guards/guard.ts';
import { present } from '../../core/profile/credentials.ts';
import type { Credential } from '../../core/profile/schema.ts';
import type { RuleLists } from '../../core/token/rule-lists.ts';
import { messageOf } from '../../input/input-error.ts';
import { isRecord } from '../../input/lenient.ts';
import type { ListedParameter } from './listed-parameters.ts';

/** Allowing only a field that no API has hides every real one. */
export const NO_FIELD = 'tollgate_doctor_allows_nothing';

const TIMEOUT_MS = 15_000;
const LARGEST_REFUSAL = 8 * 1024;
const LARGEST_REPLY = 16 * 1024 * 1024;

export interface Reply {
  status: number;
  headers: string[];
  body: Buffer;
  /** Set if Tollgate wrote this reply. */
  reason: string | undefined;
  message: string | undefined;
}

/** A request to the proxy. `path` includes the query string. */
export interface Request {
  method: string;
  path: string;
  body: string | undefined;
}

export const outcomeOf = ({ status, reason }: Reply) => `${status}${reason ? ` ${reason}` : ''}`;
export const isSuccess = ({ status }: Reply) => status >= 200 && status < 300;

export const headerOf = ({ headers }: Reply, name: string) =>
  headers.find((_, i) => i % 2 === 1 && headers[i - 1]?.toLowerCase() === name);

export type Probe = (
  secret?: string,
  instead?: Partial<Request> & { headers?: Record<string, string> },
) => Promise<Reply>;

/** Sends the `usual` request, unless it is told otherwise. It follows no redirect, so that a secret goes nowhere else. */
export function probeOf(
  url: string,
  usual: Request,
  credentials: readonly Credential[],
  headers: Record<string, string>,
): Probe {
  // A probe for another Host must still be shown the usual certificate.
  const name = (headers.host ?? new URL(url).host).replace(/:\d+$/, '');
  const servername = isIP(name) || name.startsWith('[') ? '' : name;
  return async (secret, instead) => {
    const { method, path, body, headers: more } = { ...usual, ...instead };
    const wanted = new URL(url).origin + path;
    const sent = secret === undefined ? { url: wanted, headers: {} } : present(credentials, secret, wanted);
    const length =
      body === undefined ? {} : { 'content-type': 'application/json', 'content-length': Buffer.byteLength(body) };
    const options = {
      method,
      headers: { ...headers, ...more, ...sent.headers, ...length },
      signal: AbortSignal.timeout(TIMEOUT_MS),
      agent: false,
      servername,
    };
    try {
      const request = (url.startsWith('https:') ? https : http).request(sent.url, options).end(body);
      const [response] = (await once(request, 'response')) as [IncomingMessage];
      const chunks: Buffer[] = [];
      let size = 0;
      for await (const chunk of response as AsyncIterable<Buffer>) {
        size += chunk.length;
        if (size > LARGEST_REPLY) throw new Error('its reply is over 16 MiB; choose a smaller one');
        chunks.push(chunk);
      }
      const reply = Buffer.concat(chunks);
      return { status: response.statusCode ?? 0, headers: response.rawHeaders, body: reply, ...refusalIn(reply) };
    } catch (error) {
      throw new Error(`Cannot read from ${new URL(url).origin}: ${messageOf(error)}`);
    }
  };
}

function refusalIn(body: Buffer): Pick<Reply, 'reason' | 'message'> {
  const value = body.length <= LARGEST_REFUSAL ? jsonIn(body.toString()) : undefined;
  const { message, code, reason } = isRecord(value) ? value : {};
  return typeof message === 'string' && typeof code === 'number' && typeof reason === 'string' && /^\w+$/.test(reason)
    ? { reason, message }
    : { reason: undefined, message: undefined };
}

/** Nothing, if the text is not JSON. */
export function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** What the checks have at hand. */
export interface Examination {
  probe: Probe;
  /** Saves a short-lived token with these rules, and returns its secret. */
  issue(rules: RuleLists, endpoint?: string): Promise<string>;
  url: URL;
  /** What the operator asked to have checked. */
  request: Request;
  /** The name under which the proxy is asked. */
  host: string;
  /** Where the app's tokens are managed, if the profile has that behind the proxy. */
  tokensPath: string | undefined;
  shape: ReplyShape;
  contentTypes: ContentTypes | undefined;
  guard: Guard | undefined;
  /** What the guard finds in a field-limited token's request, if it can read it. */
  usesOf(request: Request): Uses | undefined;
  /** The route's parameters that name fields. Absent if the profile cannot be read again. */
  parameters: ListedParameter[] | undefined;
  /** Of the route, in units. */
  cost: number;
  upstreamToken: string | undefined;
}
