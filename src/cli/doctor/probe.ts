import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { isIP } from 'node:net';
import type { ContentTypes } from '../../core/fields/reply-format.ts';
import type { ReplyShape } from '../../core/fields/reply-shape.ts';
import type { Guard } from '../../core/guards/guard.ts';
import { present } from '../../core/profile/credentials.ts';
import type { Credential } from '../../core/profile/schema.ts';
import type { RuleLists } from '../../core/token/rule-lists.ts';
import { messageOf } from '../../input/input-error.ts';

/** Allowing only a field that no API has hides every real one. */
export const NO_FIELD = 'tollgate_doctor_allows_nothing';

const TIMEOUT_MS = 15_000;
const LARGEST_REPLY = 16 * 1024 * 1024;

export interface Reply {
  status: number;
  headers: string[];
  body: Buffer;
  /** Set if Tollgate wrote this reply. */
  reason: string | undefined;
}

export const outcomeOf = ({ status, reason }: Reply) => `${status}${reason ? ` ${reason}` : ''}`;
export const isSuccess = ({ status }: Reply) => status >= 200 && status < 300;

export type Probe = (
  secret?: string,
  instead?: { method?: string | undefined; path?: string; body?: string | undefined; headers?: Record<string, string> },
) => Promise<Reply>;

/** Sends a GET to `url`, unless it is told otherwise. It follows no redirect, so that a secret goes nowhere else. */
export function probeOf(url: string, credentials: readonly Credential[], headers: Record<string, string>): Probe {
  // A probe for another Host must still be shown the usual certificate.
  const name = (headers.host ?? new URL(url).host).replace(/:\d+$/, '');
  const servername = isIP(name) || name.startsWith('[') ? '' : name;
  return async (secret, { method, path, body, headers: more } = {}) => {
    const wanted = path === undefined ? url : new URL(url).origin + path;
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
      const reason = /^\{"message":.*,"code":\d+,"reason":"(\w+)"\}$/.exec(reply.toString('utf8', 0, 2048))?.[1];
      return { status: response.statusCode ?? 0, headers: response.rawHeaders, body: reply, reason };
    } catch (error) {
      throw new Error(`Cannot read from ${new URL(url).origin}: ${messageOf(error)}`);
    }
  };
}

/** What the checks have at hand. */
export interface Examination {
  probe: Probe;
  /** Saves a short-lived token with these rules, and returns its secret. */
  issue(rules: RuleLists, endpoint?: string): Promise<string>;
  url: URL;
  /** The name under which the proxy is asked. */
  host: string;
  /** Where the app's tokens are managed, if the profile has that behind the proxy. */
  tokensPath: string | undefined;
  shape: ReplyShape;
  contentTypes: ContentTypes | undefined;
  guard: Guard | undefined;
  /** Of the route, in units. */
  cost: number;
  upstreamToken: string | undefined;
}
