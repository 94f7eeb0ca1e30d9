import type { Upstream } from '../../input/upstream.ts';
import type { Profile } from '../profile/profile.ts';
import type { Endpoint } from '../token/endpoint.ts';
import type { Fence } from './fences.ts';

export const DEFAULT_APP = 'default';

/** One API behind the proxy. */
export interface Api {
  /** Absent for the one that flags and variables describe. */
  name: string | undefined;
  profile: Profile;
  /** The app whose tokens it admits. Absent where that is left to the request's path, or where any will do. */
  app: string | undefined;
  /** Names, each of which may start with `*.`. Empty for every host. */
  hosts: readonly string[];
  /** Empty, or with a slash at its start and none at its end. The profile and the server see paths without it. */
  prefix: string;
  /** Absent where only the proxy's config knows it. */
  upstream: Upstream | undefined;
  upstreamToken: string | undefined;
  /** What needs no token, besides the public routes of the profile. */
  publicEndpoints: readonly Endpoint[];
  /** The origins whose pages may call it, where the proxy answers for CORS. */
  cors: readonly string[];
  /** Whether a request with no secret may use the token of the workload that sends it. */
  takesPrincipals: boolean;
  fences: readonly Fence[];
  /** Whether a failed request gets its units back, and whether a reply may say what its request costs. */
  refundsFailures: boolean;
  namesPrices: boolean;
  /** The names and tags of the routes of every API that is served beside it. Any other meter is one that replies charge. */
  routeNames: ReadonlySet<string>;
}

export const settlesReplies = ({ refundsFailures, namesPrices }: Api) => refundsFailures || namesPrices;

export function unnamedApi(profile: Profile, upstreamToken?: string): Api {
  const everywhere = { hosts: [], prefix: '', publicEndpoints: [], cors: [], fences: [] };
  return {
    name: undefined,
    profile,
    app: undefined,
    upstream: undefined,
    upstreamToken,
    takesPrincipals: false,
    refundsFailures: false,
    namesPrices: false,
    routeNames: new Set(),
    ...everywhere,
  };
}

/** The entry of a token's `endpoints` that stands for every route of one API. */
export const wholeApi = (name: string | undefined) => `api:${name}`;

/** A path and query as the API sees them, or nothing if they do not lie under its prefix. */
export function withoutPrefix(prefix: string, target: string): string | undefined {
  if (prefix === '') return target;
  if (!target.startsWith(prefix)) return undefined;
  const rest = target.slice(prefix.length);
  return rest[0] === '/' ? rest : rest === '' || rest[0] === '?' ? `/${rest}` : undefined;
}
