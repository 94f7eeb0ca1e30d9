// Where the admin address looks for a secret.

import { type Api, unnamedApi } from '../../core/api/api.ts';
import type { Apis } from '../../core/api/apis.ts';
import { describeCredential } from '../../core/profile/credentials.ts';
import { loadProfile } from '../../core/profile/profile.ts';
import type { Credential } from '../../core/profile/schema.ts';

type WaysIn = Record<'v1' | 'v2', Api>;

/** Both versions have Apisearch's routes, and also take a secret as the guarded APIs do. */
export function waysIn(): (apis: Apis) => WaysIn {
  const apisearch = loadProfile('apisearch');
  const known = new WeakMap<Apis, WaysIn>();
  const taking = (credentials: Credential[]) =>
    unnamedApi({
      ...apisearch,
      credentials: [...new Map(credentials.map((way) => [describeCredential(way), way])).values()],
    });

  function waysOf({ all }: Apis): WaysIn {
    const profiles = [apisearch, ...all.map(({ profile }) => profile)];
    // A browser sends its cookies whoever asks, so another site could manage tokens through it.
    const ways = profiles.flatMap(({ credentials }) => credentials).filter(({ cookie }) => cookie === undefined);
    const inHeaders = ways.filter(({ header }) => header && header !== 'authorization');
    return { v1: taking(ways), v2: taking([{ header: 'authorization', scheme: 'Bearer' }, ...inHeaders]) };
  }

  return (apis) => {
    const ways = known.get(apis) ?? waysOf(apis);
    known.set(apis, ways);
    return ways;
  };
}
