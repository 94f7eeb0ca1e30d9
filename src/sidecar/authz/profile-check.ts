import { BUILT_IN_PROFILES, type Profile } from '../../core/profile/profile.ts';
import { labelOfProfile } from '../../envoy/config/profile-label.ts';
import { digestOfProfile } from '../../envoy/contract.ts';
import { quote } from '../../input/quote.ts';
import type { Log } from '../monitor/log.ts';

const MOST_WARNINGS = 16;

/** Hears what a Check says of the profile that its config was printed for. Meshes say nothing, and 0.2 only the digest. */
export type ProfileCheck = (digest: unknown, label: unknown) => void;

/** Warns once of each other profile. */
export function profileCheck(profile: Profile, log: Log): ProfileCheck {
  const [ownDigest, ownLabel] = [digestOfProfile(profile), labelOfProfile(profile)];
  const told = new Set<unknown>();
  return (digest = ownDigest, label = ownLabel) => {
    if (digest === ownDigest && label === ownLabel) return;
    const other = label === ownLabel ? digest : label;
    if (told.has(other) || told.size >= MOST_WARNINGS) return;
    told.add(other);
    const theirs = BUILT_IN_PROFILES.find((name) => name === other);
    log.warn(
      { event: 'warning', profile: profile.name, envoy_profile: theirs },
      `Envoy's config was printed for ${theirs ? `the profile ${quote(theirs)}` : 'another profile'}, but this server runs ${quote(profile.name)}. Give "serve" and "envoy-config" the same TOLLGATE_PROFILE, and print the config again.`,
    );
  };
}
