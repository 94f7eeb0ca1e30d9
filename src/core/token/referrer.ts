import { domainToASCII } from 'node:url';
import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { compileGlob, type Glob, matchesGlob } from '../fields/glob.ts';

const LONGEST_PATTERN = 2048;
const LONGEST_HOST = 255;
/** Turning a long foreign name into ASCII takes quadratic time. No real host is this long. */
const PLAIN_START = /^[a-z][a-z\d+.-]*:\/\/[^/\\?#\s]{1,300}(?:[/?#]|$)/i;
/** Nearly every header is like this, and a URL parser would change nothing in it: no number, Punycode or dot segment. */
const USUAL_SITE = /^(https?):\/\/((?:(?!xn--)[a-z\d-]{1,63}\.){1,3}[a-z]{2,63})((?:\/[\w-][\w.~-]*)*\/?)(?:[?#]|$)/;
const DEFAULT_PORTS: Record<string, string> = { http: '80', https: '443' };
const PATTERN = /^(?:([a-z][a-z\d+.-]*|\*):\/\/)?(\[[^\]]*\]|[^:/]*)(?::([^/]*))?(\/.*)?$/i;

/** A caller's site, in the one spelling that patterns are compared in. */
export interface Site {
  scheme: string;
  host: string;
  port: string;
  path: string;
}

/** Most patterns are a host alone, and are kept as just that, since a cache may hold many thousands. */
export type ReferrerPattern = string | FullPattern;

/** An absent part matches anything. A host that starts with a dot matches every name below it. */
interface FullPattern {
  scheme: string | undefined;
  host: string | undefined;
  port: string | undefined;
  path: Glob | undefined;
}

const withoutRootDot = (host: string) => (host.endsWith('.') ? host.slice(0, -1) : host);

/** Reads `[scheme://]host[:port][/path]`. */
export function parseReferrerPattern(pattern: string): ReferrerPattern {
  const refuse = (advice: string) => new InputError(`${quote(pattern)} is not a referrer pattern: ${advice}`);
  if (pattern.length > LONGEST_PATTERN) throw refuse(`it is longer than ${LONGEST_PATTERN} characters`);
  if (/[?#\\\p{Cc}]/u.test(pattern))
    throw refuse('only [scheme://]host[:port][/path] is matched, with * as the one wildcard');
  const [, scheme, host = '', port, path] = PATTERN.exec(pattern) ?? [];

  const anyPort = port === undefined || port === '*';
  if (!anyPort && !(/^\d{1,5}$/.test(port) && Number(port) < 65_536)) throw refuse('its port must be a number or *');
  if (host === pattern && host !== '*') return parseHost(host, refuse);
  return {
    scheme: scheme === '*' ? undefined : scheme?.toLowerCase(),
    host: host === '*' ? undefined : parseHost(host, refuse),
    port: anyPort ? undefined : String(Number(port)),
    // A lone slash is how an address bar shows the site. Browsers send paths percent-encoded and without dot segments.
    path: path === undefined || path === '/' ? undefined : compileGlob(new URL(`http://host${path}`).pathname),
  };
}

function parseHost(host: string, refuse: (advice: string) => InputError): string {
  if (host.length > LONGEST_HOST) throw refuse(`its host is longer than ${LONGEST_HOST} characters`);
  const below = host.startsWith('*.');
  const name = below ? host.slice(2) : host;
  if (name.includes('*')) throw refuse(`that wildcard could admit another owner's host; ${adviseOnWildcard(name)}`);
  const ascii = withoutRootDot(domainToASCII(name));
  if (!/^[\w-]+(\.[\w-]+)*$|^\[[\da-f:]+\]$/.test(ascii)) throw refuse('write one host name, as in shop.example');
  if (below && /^[\d.]+$|^\[/.test(ascii)) throw refuse('an IP address has no names below it');
  if (below && !ascii.includes('.') && ascii !== 'localhost') {
    throw refuse(`it would admit every owner's host under .${ascii}; write "*.shop.${ascii}"`);
  }
  // A copy in one piece: a string that was cut or joined keeps its parts alive.
  return Buffer.from(below ? `.${ascii}` : ascii).toString();
}

/** We cannot tell a shared domain such as vercel.app from the user's own, so the advice says which it is for. */
function adviseOnWildcard(name: string): string {
  const inFull = 'list each host in full';
  const [, atAnEnd, below] = /^\**([a-z\d][^*]*\.[^*]*[a-z\d])\.?\**$|^[^.]*\*\.([^*]+\.[^*]+)$/i.exec(name) ?? [];
  const domain = atAnEnd ?? below;
  if (domain === undefined) return `anyone could register a name that fits it, so ${inFull}`;
  return `${inFull} or, if all of that domain is yours, write "${domain}", and "*.${domain}" for names below it`;
}

/** Reads a `Referer` or `Origin` header. */
export function parseSite(header: string): Site | undefined {
  const usual = USUAL_SITE.exec(header);
  if (usual === null) return parseAnySite(header);
  const [, scheme = '', host = '', path] = usual;
  return { scheme, host, port: DEFAULT_PORTS[scheme] ?? '', path: path || '/' };
}

export function parseAnySite(header: string): Site | undefined {
  if (!PLAIN_START.test(header)) return undefined;
  try {
    const url = new URL(header);
    const scheme = url.protocol.slice(0, -1);
    const host = withoutRootDot(url.hostname.toLowerCase());
    const path = url.pathname || '/';
    // A comma before another URL is Envoy's join of two headers, and could hang a listed path on a foreign site.
    if (host === '' || /,(%20)?[a-z-]{1,20}:\/\//i.test(path)) return undefined;
    return { scheme, host, port: url.port || (DEFAULT_PORTS[scheme] ?? ''), path };
  } catch {
    return undefined;
  }
}

function admitsHost(pattern: string, host: string): boolean {
  return pattern[0] === '.' ? host.endsWith(pattern) && host !== pattern : host === pattern;
}

export function admitsSite(pattern: ReferrerPattern, site: Site): boolean {
  if (typeof pattern === 'string') return admitsHost(pattern, site.host);
  const { scheme, host, port, path } = pattern;
  return (
    (host === undefined || admitsHost(host, site.host)) &&
    (scheme === undefined || scheme === site.scheme) &&
    (port === undefined || port === site.port) &&
    (path === undefined || matchesGlob(path, site.path))
  );
}
