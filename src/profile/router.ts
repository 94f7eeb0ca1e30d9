import { methodCovers } from '../token/endpoint.ts';
import type { RouteEntry } from './schema.ts';

export interface Route extends RouteEntry {
  /** What a token's `endpoints` may call it: its name and its tags. */
  names: readonly string[];
  /** Only the proxy's config knows it, so we cannot tell what it touches. */
  isUnlisted: boolean;
}

export interface RouteMatch {
  /** Absent if the profile lacks this route. */
  route: Route | undefined;
  app: string | undefined;
  /** As the path gives it: one id, a comma list, or `*`. */
  index: string | undefined;
}

class PathPattern {
  /** The text of each segment, or `undefined` for a parameter. */
  readonly #literals: (string | undefined)[];
  readonly #coversBelow: boolean;
  readonly appAt: number;
  readonly indexAt: number;

  constructor(pattern: string, coversBelow = pattern.endsWith('/*')) {
    const segments = pattern.split('/').filter((segment) => segment !== '' && segment !== '*');
    this.#literals = segments.map((segment) => (segment.startsWith('{') ? undefined : segment));
    this.#coversBelow = coversBelow;
    this.appAt = segments.indexOf('{app}');
    this.indexAt = segments.indexOf('{index}');
  }

  matches(segments: readonly string[]): boolean {
    const { length } = this.#literals;
    if (this.#coversBelow ? segments.length < length : segments.length !== length) return false;
    return this.#literals.every((literal, i) => literal === undefined || literal === segments[i]);
  }
}

const toRoute = (entry: RouteEntry): Route => ({ ...entry, names: [entry.name, ...entry.tags], isUnlisted: false });

/** Finds the first route of a profile that a request fits. */
export class Router {
  readonly routes: readonly Route[];
  readonly #byPath: { route: Route; pattern: PathPattern }[];
  readonly #appPath: PathPattern | undefined;

  constructor(entries: readonly RouteEntry[], appPath: string | undefined) {
    this.routes = entries.map(toRoute);
    this.#byPath = this.routes.flatMap((route) =>
      route.path ? [{ route, pattern: new PathPattern(route.path) }] : [],
    );
    this.#appPath = appPath === undefined ? undefined : new PathPattern(appPath, true);
  }

  /** Whether requests name an app. If not, a token's app is only a label. */
  get hasApps(): boolean {
    return this.#appPath !== undefined || this.#byPath.some(({ pattern }) => pattern.appAt >= 0);
  }

  /** `givenName` comes from the proxy's config. It adds to what the path says, and takes no guard away. */
  match(method: string, segments: readonly string[], givenName?: string): RouteMatch {
    const found =
      (method === 'HEAD' ? this.#find(segments, (listed) => listed === 'HEAD') : undefined) ??
      this.#find(segments, (listed) => methodCovers(listed, method));
    const appPattern = found && found.pattern.appAt >= 0 ? found.pattern : this.#appPath;
    return {
      route: givenName ? this.#named(givenName, found?.route) : found?.route,
      app: appPattern?.matches(segments) ? segments[appPattern.appAt] : undefined,
      index: found && found.pattern.indexAt >= 0 ? segments[found.pattern.indexAt] : undefined,
    };
  }

  #find(segments: readonly string[], takes: (method: string) => boolean) {
    return this.#byPath.find(({ route, pattern }) => pattern.matches(segments) && route.method.some(takes));
  }

  #named(name: string, byPath: Route | undefined): Route {
    const listed = this.routes.find((route) => route.name === name);
    const either = (key: 'all_indices' | 'exposes_fields' | 'keeps_secret' | 'token_api') =>
      Boolean(byPath?.[key] || listed?.[key]);
    const route = toRoute({
      name,
      method: ['*'],
      tags: [...(listed?.tags ?? []), ...(byPath?.names ?? [])],
      public: (listed ?? byPath)?.public ?? false,
      all_indices: either('all_indices'),
      exposes_fields: either('exposes_fields'),
      keeps_secret: either('keeps_secret'),
      token_api: either('token_api'),
      query: byPath?.query ?? listed?.query,
      reply: listed?.reply ?? byPath?.reply,
    });
    return { ...route, isUnlisted: !byPath && (!listed || listed.path !== undefined) };
  }
}
