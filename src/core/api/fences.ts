// Two APIs may lie on one server, one of them under a path of the other. The proxy routes by the path as it is spelled,
// and the server may not. So the outer API refuses whatever the server could take for the inner one.

import type { Upstream } from '../../input/upstream.ts';
import { fold } from '../profile/segment.ts';
import { segmentsOf } from '../request/path-readings.ts';

/** The folded segments with which another API's paths start, as this one's callers would write them. */
export type Fence = readonly string[];

export function fencesOf(own: Upstream, all: readonly Upstream[]): Fence[] {
  const foldedBase = ({ basePath }: Upstream) => segmentsOf(`${basePath}/`).map(fold);
  const base = foldedBase(own);
  return all
    .filter((other) => isOneServer(own, other))
    .map(foldedBase)
    .filter((inner) => inner.length > base.length && base.every((segment, i) => segment === inner[i]))
    .map((inner) => inner.slice(base.length));
}

function isOneServer(a: Upstream, b: Upstream): boolean {
  const machine = ({ address: { host } }: Upstream) =>
    host.replace(/^(localhost|::1|0\.0\.0\.0)$/, '127.0.0.1').replace(/\.svc(\..+)?$/, '');
  // Two spellings of one Service are no sign of two virtual hosts.
  const chosen = ({ host, address }: Upstream) => (host?.replace(/:\d+$/, '') === address.host ? undefined : host);
  const namesDiffer = chosen(a) !== undefined && chosen(b) !== undefined && a.host !== b.host;
  return a.address.port === b.address.port && machine(a) === machine(b) && !namesDiffer;
}

export function isFenced(fences: readonly Fence[], segments: readonly string[]): boolean {
  const all = segments.map(fold);
  // PHP's front controller may be named before any path, and Rails takes a suffix after it.
  const spellings = all[0]?.endsWith('.php') ? [all, all.slice(1)] : [all];
  const startsWith = (folded: string[], fence: Fence) =>
    fence.every((each, i) => folded[i] === each || (i === folded.length - 1 && folded[i]?.startsWith(`${each}.`)));
  return spellings.some((folded) => fences.some((fence) => startsWith(folded, fence)));
}
