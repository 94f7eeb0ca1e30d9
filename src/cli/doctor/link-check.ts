import { isIP } from 'node:net';
import { hostOf } from '../../input/address.ts';
import { quote } from '../../input/quote.ts';
import { type Finding, findings } from './finding.ts';
import type { Examination, Reply } from './probe.ts';

const LINK_HEADERS = /^(link|location|content-location)$/i;

/** A client that follows a link to the API's own address is neither counted nor filtered. */
export async function checkLinks({ probe, issue, url, host }: Examination): Promise<Finding> {
  const { ok, warning, failed } = findings('links');
  const secret = await issue({});
  // Many servers answer the other spelling of a trailing slash with a redirect, which shows how they name themselves.
  const respelled = url.pathname.endsWith('/') ? url.pathname.slice(0, -1) || '/' : `${url.pathname}/`;
  const links = [await probe(secret), await probe(secret, { path: respelled + url.search })].flatMap(linksIn);

  const resource = url.pathname.replace(/\/$/, '');
  const toTheApi = links.filter(({ pathname }) => pathname.includes(resource));
  const elsewhere = toTheApi.filter((link) => link.host !== new URL(`${link.protocol}//${host}`).host);
  const mend = 'Give the API its public name with --upstream-host caller, or have it trust X-Forwarded-Host.';
  const inside = elsewhere.find(isPrivate);
  if (inside) return failed(`The reply links to ${quote(inside.origin)}, which leads round the proxy.`, mend);
  if (elsewhere[0] && resource !== '')
    return warning(`The reply links to ${quote(elsewhere[0].origin)}. Check that this leads through the proxy.`, mend);

  const prefixed = toTheApi.find(({ pathname }) => !pathname.startsWith(resource));
  if (prefixed === undefined) return ok('No link in the reply leads round the proxy.');
  return warning(
    `The reply links to ${quote(prefixed.pathname)}, to which the proxy may add its base path again.`,
    'Leave the base path out of --upstream, so that callers use the paths that the API does.',
  );
}

function linksIn({ headers, body }: Reply): URL[] {
  const values = headers.filter((_, i) => i % 2 === 1 && LINK_HEADERS.test(headers[i - 1] ?? ''));
  // PHP writes a slash in JSON as `\/`.
  const text = [...values, body.toString().replaceAll('\\/', '/')].join(' ');
  return (text.match(/https?:\/\/[^\s"<>\\]+/g) ?? [])
    .filter((link) => URL.canParse(link))
    .map((link) => new URL(link));
}

function isPrivate(link: URL): boolean {
  return isIP(hostOf(link)) !== 0 || /^[^.]+$|\.(svc|local|localhost|internal)$/.test(link.hostname);
}
