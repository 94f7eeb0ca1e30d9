import { InputError } from '../../input/input-error.ts';
import { type Api, DEFAULT_APP, wholeApi, withoutPrefix } from './api.ts';

export const ANY_HOST = '*';
/** A pattern for a host and a port that every server reads alike. */
export const PLAIN_HOST = '([\\w-]+(\\.[\\w-]+)*|\\[[\\da-fA-F:.]+\\])(:\\d*)?';

/** The APIs that one Tollgate guards. */
export class Apis {
  readonly all: readonly Api[];

  constructor(all: readonly Api[]) {
    this.all = all;
  }

  /** The API that a request must be for, if its proxy does not say. */
  get sole(): Api | undefined {
    const [first] = this.all;
    return this.all.length === 1 && first?.prefix === '' ? first : undefined;
  }

  /** Those that admit tokens of `app`, and are among `names` if there are any. */
  openTo(app: string | undefined, names: readonly string[] = []): Api[] {
    return this.all.filter(
      (api) => (api.app ?? app) === (app ?? api.app) && (names.length === 0 || names.includes(api.name ?? '')),
    );
  }

  /** The app to use when none is named, if there is an obvious one. `names` may say which APIs are meant. */
  defaultApp(names: readonly string[] = []): string | undefined {
    const meant = this.openTo(undefined, names);
    const apps = new Set(
      (meant.length > 0 ? meant : this.all).map(
        ({ app, profile }) => app ?? (profile.router.hasApps ? undefined : DEFAULT_APP),
      ),
    );
    return apps.size === 1 ? [...apps][0] : apps.has(DEFAULT_APP) ? DEFAULT_APP : undefined;
  }

  /** What a new token or plan is granted. Where the profiles differ, one API's entries could open another's routes. */
  defaultEndpoints(app: string | undefined): readonly string[] {
    const open = this.openTo(app);
    const apis = open.length > 0 ? open : this.all;
    const lists = apis.map(({ profile }) => profile.defaultEndpoints);
    if (new Set(lists.map(String)).size <= 1) return lists[0] ?? [];
    return apis.flatMap(({ name, profile: { defaultEndpoints: own } }) =>
      own.length > 0 ? own.map((entry) => `${wholeApi(name)}:${entry}`) : wholeApi(name),
    );
  }

  /** Those that may get a request for `host`, in the order of trying: the most exact host first, then the longest prefix. */
  onHost(host: string): Api[] {
    const closenessOf = ({ hosts }: Api) =>
      Math.max(...(hosts.length > 0 ? hosts : [ANY_HOST]).map((pattern) => closeness(pattern, host)));
    return this.all
      .filter((api) => closenessOf(api) > 0)
      .sort((a, b) => closenessOf(b) - closenessOf(a) || b.prefix.length - a.prefix.length);
  }

  /** Where the proxy sends a request, for the commands that reason about one. `authority` is its `Host`, if that is known. */
  at(authority: string | undefined, target: string, app?: string): Api | undefined {
    const takes = ({ prefix }: Api) => withoutPrefix(prefix, target) !== undefined;
    const hostless = this.all.every(({ hosts }) => hosts.length === 0) ? ANY_HOST : undefined;
    const host = authority?.toLowerCase().replace(/\.?(:\d*)?$/, '') ?? hostless;
    if (host !== undefined) return this.onHost(host).find(takes);

    const ofEachHost = this.all.flatMap(({ hosts }) => (hosts.length > 0 ? hosts : [ANY_HOST]));
    const found = [...new Set(ofEachHost.flatMap((each) => this.onHost(each).find(takes) ?? []))];
    const ofApp = found.filter((api) => this.openTo(app).includes(api));
    const [first, second] = ofApp.length > 0 ? ofApp : found;
    if (second)
      throw new InputError(`url: could be for the API ${first?.name} or ${second.name}; give it whole, with its host`);
    return first;
  }
}

/** 0 if `pattern` does not cover `host`, and otherwise more for a more exact one. `host` may be a pattern too. */
function closeness(pattern: string, host: string): number {
  if (!pattern.startsWith('*')) return pattern === host ? Number.MAX_SAFE_INTEGER : 0;
  return host.endsWith(pattern.slice(1)) ? pattern.length : 0;
}
