import { hash } from 'node:crypto';
import { BUILT_IN_PROFILES, type Profile } from '../../core/profile/profile.ts';
import { PROFILE_LABEL } from '../contract.ts';
import { noted } from './commented-yaml.ts';

/** A file may lie elsewhere on the server, and most edits need no new config. So it is known by what a config takes from it. */
export function labelOfProfile(profile: Profile): string {
  const { name, router, faultStatus } = profile;
  if (BUILT_IN_PROFILES.includes(name)) return name;
  const facts = [
    router.routes.some(({ guard }) => guard?.readsBody),
    router.routes.some((route) => route.token_api),
    faultStatus,
  ];
  return `file-${hash('sha256', JSON.stringify(facts)).slice(0, 8)}`;
}

export function profileLabel(profile: Profile): object {
  return noted(
    { key: PROFILE_LABEL, value: labelOfProfile(profile) },
    { '': 'Tollgate warns if its own profile is another.' },
  );
}
