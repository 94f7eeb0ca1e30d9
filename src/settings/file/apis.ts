// Makes APIs of the entries under `apis`.

import { type Api, DEFAULT_APP } from '../../core/api/api.ts';
import { ANY_HOST } from '../../core/api/apis.ts';
import { fencesOf } from '../../core/api/fences.ts';
import { BUILT_IN_PROFILES, loadProfile, type Profile } from '../../core/profile/profile.ts';
import { InputError } from '../../input/input-error.ts';
import { check } from '../../input/lenient.ts';
import { quote } from '../../input/quote.ts';
import { spellingHint } from '../../input/spelling.ts';
import type { ReadText } from '../../input/text.ts';
import { parseUpstream } from '../../input/upstream.ts';
import { type Environment, plain } from '../environment.ts';
import { SECRETS } from '../variables.ts';
import type { Place } from './place.ts';
import { EVERY_APP, type FileValues } from './schema.ts';

type Entry = FileValues['apis'][string];

/** `lacking` tells of the upstream tokens that cannot be read. Only what serves requests needs them. */
export function readApis(entries: FileValues['apis'], place: Place, environment: Environment, read: ReadText) {
  const profiles = new Map<string, Profile>();
  const lacking: string[] = [];

  function profileOf(given: string, at: Place): Profile {
    const name = BUILT_IN_PROFILES.find((each) => each === given.toLowerCase()) ?? at.pathOf(given);
    try {
      profiles.set(name, profiles.get(name) ?? loadProfile(name, read));
      return profiles.get(name) as Profile;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const problem = `${at}: must be ${BUILT_IN_PROFILES.join(', ')}, or the path of a valid profile`;
      throw new InputError([problem, ...error.problems]);
    }
  }

  function tokenOf({ upstream_token_env: variable, upstream_token_file: file }: Entry, at: Place): string | undefined {
    if (variable && file) throw at.at('upstream_token_file').error('cannot go with upstream_token_env; keep one');
    if (!variable && !file) return undefined;
    try {
      return at.at(variable ? 'upstream_token_env' : 'upstream_token_file').reading(() => {
        const value = file ? read(at.pathOf(file)).trim() : plain(environment[variable ?? '']);
        if (value === '') throw new InputError(file ? 'the file is empty' : `${variable} is not set for this process`);
        return check(SECRETS.TOLLGATE_UPSTREAM_TOKEN, value, () => 'the token ');
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      lacking.push(...error.problems);
      return undefined;
    }
  }

  const apis = Object.entries(entries).map(([name, entry]) => {
    const at = place.at(name);
    const profile = profileOf(entry.profile, at.at('profile'));
    checkPublicNames(entry, profile, at.at('public'));
    const upstreamCa = entry.upstream_ca && at.pathOf(entry.upstream_ca);
    const upstream = parseUpstream({ upstream: entry.upstream, upstreamHost: entry.upstream_host, upstreamCa }, (key) =>
      String(at.at(key.replace('-', '_'))),
    );
    if (upstreamCa && !upstream.tls) throw at.at('upstream_ca').error('needs an upstream with TLS, such as https://');
    return {
      name,
      profile,
      app: entry.app === EVERY_APP ? undefined : (entry.app ?? (profile.router.hasApps ? undefined : DEFAULT_APP)),
      hosts: entry.hosts.includes(ANY_HOST) ? [] : [...new Set(entry.hosts)],
      prefix: entry.prefix,
      upstream,
      upstreamToken: tokenOf(entry, at),
      publicEndpoints: entry.public,
      cors: entry.cors,
      takesPrincipals: entry.principals,
      refundsFailures: entry.refund_failures,
      namesPrices: entry.cost_header,
    };
  });
  const upstreams = apis.map(({ upstream }) => upstream);
  const routeNames = new Set(
    [...profiles.values()].flatMap(({ router }) => router.routes.flatMap(({ names }) => names)),
  );
  const fenced = apis.map((api): Api => ({ ...api, routeNames, fences: fencesOf(api.upstream, upstreams) }));
  checkApart(fenced, place);
  return { apis: fenced, lacking };
}

/** A slip such as `health` for `/health` would leave the route closed, and say nothing. */
function checkPublicNames(entry: Entry, { router }: Profile, place: Place): void {
  const known = [...new Set(router.routes.flatMap(({ names }) => names))];
  for (const [i, endpoint] of entry.public.entries()) {
    if (!('name' in endpoint) || known.includes(endpoint.name)) continue;
    const hint = known.length > 1 ? `; ${spellingHint(endpoint.name, known.slice(0, 50))}` : '';
    throw place
      .at(i)
      .error(`${quote(endpoint.name)} is no path, such as "GET /health", and no route of the profile${hint}`);
  }
}

function checkApart(apis: readonly Api[], place: Place): void {
  const owners = new Map<string, string>();
  for (const { name = '', hosts, prefix } of apis) {
    for (const host of hosts.length > 0 ? hosts : ['every host']) {
      const where = prefix ? `${prefix} on ${host}` : host;
      const owner = owners.get(where);
      if (owner)
        throw place.at(name).error(`takes ${where}, as ${owner} does; give one of them other hosts or a prefix`);
      owners.set(where, name);
    }
  }
}
