// The APIs that this process guards, which a reload replaces.

import type { Api } from '../core/api/api.ts';
import { type Apis, PLAIN_HOST } from '../core/api/apis.ts';
import { leadsTo } from '../core/api/mesh-service.ts';
import { API_UNKNOWN, type Refusal } from '../core/rules/refusal.ts';
import { digestOfServer, labelOfApi, labelOnMesh, parseApiLabel } from '../envoy/api-label.ts';
import { digestOfProfile } from '../envoy/contract.ts';
import { quote } from '../input/quote.ts';

/** Envoy changes its routes a moment after us, and a request that it has routed may still be waiting for its body. */
export const FORMER_MS = 60_000;

const PLAIN_AUTHORITY = new RegExp(`^${PLAIN_HOST}$`);

/** The API that a Check is for. */
export interface Destination {
  api: Api;
  label: string | undefined;
  /** What Envoy takes off the path. Its word counts, since it alone decides what the API gets. */
  prefix: string;
  /** `digestOfProfile` of the API's profile. */
  digest: string;
  /** Whether Envoy's config was made for such a profile. */
  isForProfile: boolean;
  /** Whether it was made for this very API. */
  isCurrent: boolean;
}

export const isDestination = (found: Destination | Refusal | string): found is Destination =>
  typeof found !== 'string' && 'api' in found;

function destinationOf(api: Api): Destination {
  const label = api.name === undefined ? undefined : labelOfApi(api);
  return { api, label, prefix: api.prefix, digest: digestOfProfile(api.profile), isForProfile: true, isCurrent: true };
}

export class ServedApis {
  #apis: Apis;
  #byLabel = new Map<string | undefined, Destination>();
  #sole: Destination | undefined;
  #former: (Destination & { until: number })[] = [];

  constructor(apis: Apis) {
    this.#apis = apis;
    this.replace(apis);
  }

  get current(): Apis {
    return this.#apis;
  }

  replace(apis: Apis): void {
    const until = performance.now() + FORMER_MS;
    this.#former = [...[...this.#byLabel.values()].map((each) => ({ ...each, until })), ...this.#recent()];
    this.#apis = apis;
    this.#byLabel = new Map(apis.all.map(destinationOf).map((each) => [each.label, each]));
    this.#sole = apis.sole && destinationOf(apis.sole);
  }

  /** By what Envoy says: a `label`, or else the `digest` of its one profile, if anything. A string says why there is none. */
  find(label: string | undefined, digest?: string): Destination | string {
    if (label === undefined) return this.#unlabelled(digest);
    const known = this.#byLabel.get(label) ?? this.#recent().find((each) => each.label === label);
    if (known) return known;

    const { name = label, profile, server, prefix = '' } = parseApiLabel(label) ?? {};
    const namesake = [...this.#byLabel.values()].find(({ api }) => api.name === name);
    if (!namesake) return `Envoy's config names the API ${quote(name)}, which this server's config file does not have.`;
    if (server && namesake.api.upstreamToken && server !== digestOfServer(namesake.api))
      return `Envoy's config leads the API ${name} to another upstream, which must not get its key. Print it again with "tollgate envoy-config".`;
    return { ...namesake, label, prefix, isForProfile: profile === namesake.digest, isCurrent: server === undefined };
  }

  /** By the host and the path, but only if the gateway agrees on where they lead. Otherwise one API's key could reach another. */
  behind(cluster: string, authority: string, target: string): Destination | string | Refusal {
    const api = PLAIN_AUTHORITY.test(authority) ? this.#apis.at(authority, target) : undefined;
    if (!api) return API_UNKNOWN;
    if (!api.upstream) return "The gateway's config was printed from a config file, and this server has none.";
    if (leadsTo(cluster, api.upstream)) return this.find(labelOnMesh(api, api.prefix));
    return {
      ...API_UNKNOWN,
      cause: `The gateway sends this request to ${quote(cluster)}, which is not the upstream of ${api.name}.`,
    };
  }

  #unlabelled(digest: string | undefined): Destination | string {
    const sole = this.#sole;
    if (!sole)
      return `Envoy's config does not say which API a request is for. Print it again with "tollgate envoy-config" or "mesh-config".`;
    return digest === sole.digest ? sole : { ...sole, isForProfile: false };
  }

  /** For an Envoy that cannot be answered by the new profile until it has changed too. */
  formerWith(digest: string | undefined): Destination | undefined {
    return this.#recent().find((each) => each.label === undefined && each.digest === digest);
  }

  #recent() {
    return this.#former.filter(({ until }) => until > performance.now());
  }
}
