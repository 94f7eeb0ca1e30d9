import { BUILT_IN_PROFILES, loadProfile, type Profile } from '../core/profile/profile.ts';
import { quote } from '../input/quote.ts';
import { USUAL_PROFILE } from '../settings/variables.ts';
import { servedProfiles } from '../store/records/served-profiles.ts';
import type { Hashes } from '../store/redis/hashes.ts';

export interface ChosenProfile {
  profile: Profile;
  /** What to tell the user, if the server's own profile may be another. */
  doubt?: string;
}

const NAME_THE_FILE = 'Name the config file with --config or TOLLGATE_CONFIG.';

/** For a command that names no profile, and finds no config file. */
export async function serverProfile(hashes: Hashes): Promise<ChosenProfile> {
  const usual = loadProfile(USUAL_PROFILE);
  const served = await servedProfiles(hashes).catch(() => []);
  const [only] = served;
  if (!only || served.length > 1) {
    const names = served.map(({ name }) => quote(name)).sort();
    const why = only ? `the servers on this Redis run ${names.join(' and ')}` : 'no server has noted its own in Redis';
    const mend = served.some(({ has_file }) => has_file)
      ? NAME_THE_FILE
      : 'Name yours with --profile or TOLLGATE_PROFILE.';
    return { profile: usual, doubt: `Assuming the profile ${quote(usual.name)}, since ${why}. ${mend}` };
  }
  if (BUILT_IN_PROFILES.includes(only.name)) return { profile: loadProfile(only.name) };

  // The path is one on the server's machine, where it may hold something else than it does here.
  const nearest = only.has_apps ? usual : loadProfile('generic');
  const mend = only.has_file ? NAME_THE_FILE : 'For its routes too, name that file with --profile or TOLLGATE_PROFILE.';
  return {
    profile: { ...nearest, defaultEndpoints: only.default_endpoints },
    doubt: `Assuming the profile ${quote(nearest.name)}, with the default endpoints of the server's ${quote(only.name)}. ${mend}`,
  };
}
