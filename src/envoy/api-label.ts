// Envoy alone chooses the API for a request, and tells Check with the name of the route that it has chosen. So the two
// can never disagree about a host or a path.

import { hash } from 'node:crypto';
import { type Api, settlesReplies } from '../core/api/api.ts';
import { labelOfProfile } from './config/profile-label.ts';
import { digestOfProfile } from './contract.ts';

export interface ApiLabel {
  name: string;
  /** `digestOfProfile` of the profile that the config was made for. */
  profile: string;
  /** A digest of the upstream that the config leads to. */
  server: string | undefined;
  /** What Envoy takes off the path. */
  prefix: string;
}

const digestOf = (facts: unknown) => hash('sha256', JSON.stringify(facts)).slice(0, 8);

export const digestOfServer = ({ upstream }: Api) => digestOf([upstream?.address, upstream?.basePath, upstream?.host]);

/**
 * As in `search@1a2b3c4d.5e6f7a8b.9c0d1e2f/search`. The digests tell an API from its former self during a reload, so that
 * a request on its way to the old server does not get the new one's token.
 */
export function labelOfApi(api: Api): string {
  const { name, profile, prefix, refundsFailures, namesPrices } = api;
  const rules = settlesReplies(api) ? [labelOfProfile(profile), refundsFailures, namesPrices] : labelOfProfile(profile);
  return `${name}@${digestOfProfile(profile)}.${digestOf(rules)}.${digestOfServer(api)}${prefix}`;
}

/** For a mesh, whose config holds nothing else of an API. `prefix` is what stands before its paths where Check sees them. */
export const labelOnMesh = ({ name }: Api, prefix: string) => `${name}${prefix}`;

export function parseApiLabel(label: string): ApiLabel | undefined {
  const [, name, profile = '', server, prefix = ''] = /^([\w-]+)(?:@(\w+)\.\w+\.(\w+))?(\/\S+)?$/.exec(label) ?? [];
  return name === undefined ? undefined : { name, profile, server, prefix };
}
