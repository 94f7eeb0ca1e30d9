// What a running `up` or `serve` tells `tollgate status`. It holds no secret.

import { type Address, formatAddress } from '../../input/address.ts';
import type { Upstream } from '../../input/upstream.ts';
import { VERSION } from '../../settings/settings.ts';
import type { Reloader } from './reloader.ts';

export interface ProcessReport {
  name: string;
  /** Absent while it is down. */
  pid: number | undefined;
  restarts: number;
}

export interface CertificateReport {
  path: string;
  names: string[];
  expires: string;
  /** False while the file has another certificate than the one that callers are shown. */
  is_on_disk: boolean;
}

/** The part that each of the two commands knows by itself. */
export interface OwnReport {
  command: 'up' | 'serve';
  is_ready: boolean;
  /** Where callers reach Envoy, or else where Envoy reaches Tollgate. */
  listen: string;
  store: string | undefined;
  processes: ProcessReport[];
  certificates: CertificateReport[];
  /** The one of an API that flags describe. */
  upstream?: Upstream | undefined;
}

export type Report = ReturnType<typeof reportOf>;

export function urlOf({ address, tls, isHttp2, basePath }: Upstream): string {
  const scheme = isHttp2 ? (tls ? 'h2' : 'h2c') : tls ? 'https' : 'http';
  return `${scheme}://${formatAddress(address)}${basePath}`;
}

export const storeAt = (nodes: readonly Address[] | undefined) => nodes?.map(formatAddress).join(', ');

export function reportOf(reloader: Reloader, { upstream: ofFlags, ...own }: OwnReport) {
  const { file, apis } = reloader.settings;
  return {
    ...own,
    pid: process.pid,
    version: VERSION,
    started_at: new Date(performance.timeOrigin).toISOString(),
    config: file?.path,
    loaded_at: reloader.loadedAt.toISOString(),
    changed_files: reloader.changedFiles(),
    refused_reload: reloader.refused,
    apis: apis.all.map(({ name, hosts, prefix, upstream = ofFlags, profile, app }) => ({
      ...{ name, hosts, prefix, app },
      upstream: upstream && urlOf(upstream),
      profile: profile.name,
    })),
  };
}
