// Kong picks a limit for each request, by its consumer and its route. A limit in Tollgate covers all routes.

import type { Consumer, Entity, KongFile, Plugin, Route, Scope, Service } from './kong-file.ts';
import type { Limiter, Rule } from './kong-limiters.ts';

/** Of the instances of one plugin, Kong runs only the one whose scope comes first here. */
const PRECEDENCE = [
  'consumer route service',
  'group route service',
  'consumer route',
  'consumer service',
  'group route',
  'group service',
  'route service',
  'consumer',
  'group',
  'route',
  'service',
  '',
];

function rankOf(scope: Scope): number {
  const kinds = (['consumer', 'group', 'route', 'service'] as const).filter((kind) => scope[kind]);
  return PRECEDENCE.indexOf(kinds.join(' ').replace('consumer group', 'consumer'));
}

type Place = Pick<Scope, 'service' | 'route'>;

const covers = (plugin: Plugin, { service, route }: Place) =>
  (!plugin.service || plugin.service === service) && (!plugin.route || plugin.route === route);
const isSameKind = (a: Rule, b: Rule) => a.by === b.by && a.window === b.window;

/** Of two rules of one kind, the lower holds. */
const strictest = (rules: Rule[]) =>
  rules.toSorted((a, b) => a.max - b.max).filter((rule, i, all) => all.findIndex((one) => isSameKind(one, rule)) === i);

export const areSame = (a: readonly Rule[], b: readonly Rule[]) =>
  a.length === b.length && a.every((rule) => b.some((other) => isSameKind(rule, other) && rule.max === other.max));

/** The rules for a whole made of `parts`: theirs if they agree, or else its `own`, or else the highest that all have. */
function settled(parts: Rule[][], own: Rule[]): Rule[] {
  const [first = own] = parts;
  if (parts.every((part) => areSame(part, first))) return first;
  if (own.length > 0) return own;
  return first.flatMap((rule) => {
    const maxima = parts.map((part) => part.find((other) => isSameKind(rule, other))?.max ?? Number.POSITIVE_INFINITY);
    const max = maxima.reduce((a, b) => Math.max(a, b));
    return Number.isFinite(max) ? { ...rule, max } : [];
  });
}

export interface Outcome {
  rules: Rule[];
  /** The limiters that `rules` stand for. */
  carried: Limiter[];
  /** Those that hold somewhere in Kong, and that `rules` do not repeat. */
  lost: Limiter[];
}

export class KongLimits {
  readonly #limiters: readonly Limiter[];
  readonly #byConsumer = new Map<Consumer | undefined, Limiter[]>();
  /** The places where a key is used, service by service. */
  readonly #services: { service: Service | undefined; places: Place[] }[];
  readonly #known = new Map<string, Outcome>();

  constructor(file: KongFile, limiters: readonly Limiter[]) {
    this.#limiters = limiters;
    for (const each of limiters) this.#byConsumer.set(each.consumer, [...this.#of(each.consumer), each]);
    const keyAuths = file.plugins.filter(({ name }) => name === 'key-auth');
    const needsKey = (place: Place) => keyAuths.length === 0 || keyAuths.some((each) => covers(each, place));
    const limited = new Set(limiters.flatMap(({ service, route }) => route ?? service));

    const placesOf = (service: Service | undefined, routes: Route[]): Place[] => {
      const keyed = routes.filter((route) => needsKey({ service, route }));
      const own = keyed.filter((route) => limited.has(route)).map((route) => ({ service, route }));
      // A service's own limit is for some route, even if that is in another file.
      const hasOthers =
        own.length < keyed.length ||
        (service !== undefined && (routes.length === 0 || limited.has(service)) && needsKey({ service }));
      return hasOthers ? [...own, { service }] : own;
    };
    const routesOf = (service: Service | undefined) => file.routes.filter((route) => route.service === service);
    const services = [...file.services.filter(({ isOff }) => !isOff), undefined]
      .map((service) => ({ service, places: placesOf(service, routesOf(service)) }))
      .filter(({ places }) => places.length > 0);
    this.#services = services.length > 0 ? services : [{ service: undefined, places: [{}] }];
  }

  /** Those of `groups` that have limits, in the order in which Kong tries them. */
  tiersAmong(groups: Iterable<Entity>): Entity[] {
    const shared = this.#of(undefined);
    const enforced = shared.flatMap(({ enforcedGroups }) => enforcedGroups);
    const turnOf = ({ name }: Entity) => (enforced.includes(name) ? enforced.indexOf(name) : enforced.length);
    return [...groups]
      .filter((group) => shared.some((each) => each.group === group))
      .sort((a, b) => turnOf(a) - turnOf(b) || (a.name < b.name ? -1 : 1));
  }

  hasOwn(consumer: Consumer): boolean {
    return this.#byConsumer.has(consumer);
  }

  /** The limiters that are only where no key is asked for. */
  get elsewhere(): Limiter[] {
    const places = this.#services.flatMap((each) => each.places);
    return this.#limiters.filter((limiter) => !places.some((place) => covers(limiter, place)));
  }

  /** For a member of `tiers`, with the limits of `consumer` if one is given. */
  outcomeFor(tiers: readonly Entity[], consumer?: Consumer): Outcome {
    if (consumer && this.hasOwn(consumer)) return this.#settle(tiers, this.#of(consumer));
    const key = JSON.stringify(tiers.map(({ name }) => name));
    const outcome = this.#known.get(key) ?? this.#settle(tiers, []);
    this.#known.set(key, outcome);
    return outcome;
  }

  #of(consumer: Consumer | undefined): Limiter[] {
    return this.#byConsumer.get(consumer) ?? [];
  }

  #settle(tiers: readonly Entity[], own: readonly Limiter[]): Outcome {
    const turnOf = ({ group }: Limiter) => (group ? tiers.indexOf(group) : 0);
    const candidates = [...own, ...this.#of(undefined)]
      .filter((each) => turnOf(each) >= 0)
      .sort((a, b) => rankOf(a) - rankOf(b) || turnOf(a) - turnOf(b));
    const runningAt = (place: Place) => {
      const covering = candidates.filter((each) => covers(each, place));
      // Where its condition does not hold, the next one runs.
      const firstOf = (name: string) => covering.find((each) => each.name === name && !each.isConditional);
      return covering.filter((each) => each.isConditional || each === firstOf(each.name));
    };
    const rulesAt = (place: Place) => strictest(runningAt(place).flatMap(({ rules }) => rules));

    const ofServices = this.#services.map(({ service, places }) => settled(places.map(rulesAt), rulesAt({ service })));
    const rules = settled(ofServices, rulesAt({}));
    const running = [...new Set(this.#services.flatMap(({ places }) => places.flatMap(runningAt)))];
    // Of two plugins that run side by side, the higher limit is never reached.
    const isMoot = (rule: Rule, limiter: Limiter) =>
      this.#services.every(({ places }) =>
        places.every(
          (place) =>
            !runningAt(place).includes(limiter) ||
            rulesAt(place).some((other) => isSameKind(rule, other) && other.max < rule.max),
        ),
      );
    const isKept = (rule: Rule) => rules.some((other) => areSame([rule], [other]));
    const isCarried = (limiter: Limiter) =>
      limiter.rules.length > 0 && limiter.rules.every((rule) => isKept(rule) || isMoot(rule, limiter));
    const carried = running.filter(isCarried);
    return { rules, carried, lost: running.filter((each) => !carried.includes(each)) };
  }
}
