import { BUILT_IN_PROFILES, loadProfile, type Profile } from '../core/profile/profile.ts';
import { quote } from '../input/quote.ts';
import { servedProfiles } from '../store/records/served-profiles.ts';
import type { Hashes } from '../store/redis/hashes.ts';

export interface ChosenProfile {
  profile: Profile;
  /** Whether the API's paths name an app. */
  hasApps: boolean;
  /** What to tell the user, if the server's own profile may be another. */
  doubt?: string;
}

/** For a command that names no profile. `usual` is the default of the settings. */
export async function serverProfile(hashes: Hashes, usual: Profile): Promise<ChosenProfile> {
  const served = await servedProfiles(hashes).catch(() => []);
  const [only] = served;
  if (!only || served.length > 1) {
    const names = served.map(({ name }) => quote(name)).sort();
    const why = only ? `the servers on this Redis run ${names.join(' and ')}` : 'no server has noted its own in Redis';
    const doubt = `Assuming the profile ${quote(usual.name)}, since ${why}. Name yours with --profile or TOLLGATE_PROFILE.`;
    return { profile: usual, hasApps: usual.router.hasApps, doubt };
  }
  if (BUILT_IN_PROFILES.includes(only.name)) return { profile: loadProfile(only.name), hasApps: only.has_apps };

  // The path is one on the server's machine, where it may hold something else than it does here.
  const nearest = only.has_apps ? usual : loadProfile('generic');
  return {
    profile: { ...nearest, defaultEndpoints: only.default_endpoints },
    hasApps: only.has_apps,
    doubt: `Assuming the profile ${quote(nearest.name)}, with the default endpoints of the server's ${quote(only.name)}. For its routes too, name that file with --profile or TOLLGATE_PROFILE.`,
  };
}
