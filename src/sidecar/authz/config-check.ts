// Notices an Envoy whose config was printed for other settings than this server has.

import { BUILT_IN_PROFILES, type Profile } from '../../core/profile/profile.ts';
import { labelOfProfile } from '../../envoy/config/profile-label.ts';
import { settlesFor } from '../../envoy/contract.ts';
import { quote } from '../../input/quote.ts';
import type { Log } from '../monitor/log.ts';
import type { Destination } from '../served-apis.ts';

const MOST_WARNINGS = 16;

/** Hears what a Check says of the profile that its config was printed for. Meshes say nothing, and 0.2 only the digest. */
export type ConfigCheck = (
  destination: Destination | string,
  digest: unknown,
  label: unknown,
  settling?: string,
) => void;

/** Warns once of each difference. */
export function configCheck(log: Log): ConfigCheck {
  const labels = new WeakMap<Profile, string>();
  const told = new Set<unknown>();
  function warnOnce(about: unknown, fields: object, message: string): void {
    if (told.has(about) || told.size >= MOST_WARNINGS) return;
    told.add(about);
    log.warn({ event: 'warning', ...fields }, message);
  }

  return (destination, digest, label, settling) => {
    if (typeof destination === 'string') return;
    const { name, profile } = destination.api;
    if (!settlesFor(destination.api, settling)) {
      const message = `Envoy's config does not tell Tollgate of the replies of the API ${name}, so its refunds and prices are not applied. Print it again.`;
      warnOnce(`settle ${name}`, { api: name }, message);
    } else if (!destination.isCurrent) {
      const message = `Envoy's config was printed for other settings of the API ${name}. Print it again.`;
      warnOnce(destination.label, { api: name }, message);
    }
    if (digest === undefined) return;

    const ownLabel = labels.get(profile) ?? labelOfProfile(profile);
    labels.set(profile, ownLabel);
    const other = (label ?? ownLabel) !== ownLabel ? label : digest === destination.digest ? undefined : digest;
    if (other === undefined) return;
    const theirs = BUILT_IN_PROFILES.find((each) => each === other);
    warnOnce(
      other,
      { profile: profile.name, envoy_profile: theirs },
      `Envoy's config was printed for ${theirs ? `the profile ${quote(theirs)}` : 'another profile'}, but this server runs ${quote(profile.name)}. Give "serve" and "envoy-config" the same ${name ? 'config file' : 'TOLLGATE_PROFILE'}, and print the config again.`,
    );
  };
}
