// On a mesh, an API's upstream names a Service, and Istio names each of its clusters after one.

import { isDeepStrictEqual } from 'node:util';
import type { Upstream } from '../../input/upstream.ts';
import type { Api } from './api.ts';
import type { Apis } from './apis.ts';

export interface MeshService {
  name: string;
  namespace: string;
  port: number;
}

function serviceAt(host: string, port: number): MeshService | undefined {
  const [, name, namespace] = /^([a-z][a-z\d-]*)\.([a-z\d-]+)(\.svc(\..+)?)?$/.exec(host) ?? [];
  return name && namespace ? { name, namespace, port } : undefined;
}

/** From `NAME.NAMESPACE`, with or without `.svc` and the cluster's domain. */
export const serviceOf = ({ address }: Upstream) => serviceAt(address.host, address.port);

/** `cluster` is as in `outbound|8200|v2|api.shop.svc.cluster.local`. */
export function leadsTo(cluster: string, { address }: Upstream): boolean {
  const [direction, port, , host = ''] = cluster.split('|');
  if (direction !== 'outbound' || Number(port) !== address.port) return false;
  return host === address.host || host.startsWith(`${address.host.replace(/\.svc$/, '')}.svc.`);
}

/** A sidecar or a waypoint gets a request as its server does: without the prefix, and under the upstream's path. */
export const atItsServer = (api: Api): Api => ({ ...api, prefix: api.upstream?.basePath ?? '' });

/** For the commands that reason about a URL which leads straight to an API's Service. */
export function apiAtService({ all }: Apis, url: string): Api | undefined {
  if (!URL.canParse(url)) return undefined;
  const { hostname, port, protocol } = new URL(url);
  const called = serviceAt(hostname, Number(port) || (protocol === 'https:' ? 443 : 80));
  const api = called && all.find(({ upstream }) => upstream && isDeepStrictEqual(serviceOf(upstream), called));
  return api && atItsServer(api);
}
