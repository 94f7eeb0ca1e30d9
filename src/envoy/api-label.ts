// Envoy alone chooses the API for a request, and tells Check with the name of the route that it has chosen. So the two
// can never disagree about a host or a path.

import { hash } from 'node:crypto';
import type { Api } from '../core/api/api.ts';
import { labelOfProfile } from './config/profile-label.ts';
import { digestOfProfile } from './contract.ts';

export interface ApiLabel {
  name: string;
  /** `digestOfProfile` of the profile that the config was made for. */
  profile: string;
  /** What Envoy takes off the path. */
  prefix: string;
}

/**
 * As in `search@1a2b3c4d.5e6f7a8b/search`. The second digest tells an API from its former self during a reload, so that
 * a request on its way to the old server does not get the new one's token.
 */
export function labelOfApi({ name, profile, upstream, prefix }: Api): string {
  const wiring = JSON.stringify([upstream?.address, upstream?.basePath, labelOfProfile(profile)]);
  return `${name}@${digestOfProfile(profile)}.${hash('sha256', wiring).slice(0, 8)}${prefix}`;
}

export function parseApiLabel(label: string): ApiLabel | undefined {
  const [, name, profile = '', prefix = ''] = /^([\w-]+)(?:@(\w+)\.\w+)?(\/\S+)?$/.exec(label) ?? [];
  return name === undefined ? undefined : { name, profile, prefix };
}
