// Kong's declarative format. An entity may be nested in its owner, as decK writes it, or stand at the top and refer to
// its owner, as Kong's own export does. This gives one form for both.

import { z } from 'zod';
import { InputError } from '../../../input/input-error.ts';
import type { Locate } from '../../../input/lenient.ts';
import { check, flag, isRecord, text } from '../../../input/lenient.ts';
import { quote } from '../../../input/quote.ts';
import { unsetVariableIn } from './deck-template.ts';
import { IS_PLACEHOLDER } from './placeholders.ts';

/** Older decK files have no version. */
export const KONG_KEYS = ['_format_version', 'consumers', 'keyauth_credentials'];

export const isKongFile = (root: unknown) =>
  isRecord(root) && !('uuid' in root) && KONG_KEYS.some((key) => key in root);

export const many = <Item extends z.ZodType>(item: Item) =>
  z
    .array(item, 'must be a list')
    .nullish()
    .transform((items) => items ?? []);

/** `inner`, with a plainer error where decK would have filled the value in. */
export const filledIn = <Inner extends z.ZodType>(inner: Inner) =>
  z.preprocess((value, context) => {
    const variable = typeof value === 'string' ? unsetVariableIn(value) : undefined;
    if (variable) context.addIssue(`is a placeholder for the variable ${variable}; set that, as you would for decK`);
    return value;
  }, inner);

const label = z.preprocess((value) => (value === '' ? undefined : value), text.nullish());
/** Another entity, by its name or id. */
const reference = z.preprocess(
  (value) => (isRecord(value) ? (value.username ?? value.name ?? value.id ?? value.custom_id ?? value) : value),
  filledIn(label),
);
const settings = z.record(z.string(), z.unknown(), 'must be an object');
const isOn = filledIn(flag.nullish()).transform((value) => value ?? true);

const plugin = z.object({
  name: text,
  enabled: z.unknown().optional(),
  consumer: reference,
  consumer_group: reference,
  service: reference,
  route: reference,
  condition: z.unknown().optional(),
  config: z.preprocess((value) => (Array.isArray(value) && value.length === 0 ? {} : value), settings.nullish()),
  _config: label,
});
const credential = z.object({
  // To YAML, a bare {{ key }} or {vault://env/key} is an object.
  key: z.preprocess((value, context) => {
    if (typeof value === 'object' && value !== null) context.addIssue(IS_PLACEHOLDER);
    return value;
  }, filledIn(text)),
  ttl: z.unknown().optional(),
  consumer: reference,
});
const named = { id: label, name: label, plugins: many(plugin) };
const route = z.object({ ...named, service: reference });
const schema = z.looseObject({
  consumers: many(
    z.looseObject({
      id: label,
      username: filledIn(label),
      custom_id: label,
      keyauth_credentials: many(credential),
      groups: many(reference),
      plugins: many(plugin),
    }),
  ),
  consumer_groups: many(z.object({ ...named, name: filledIn(label), consumers: many(reference) })),
  consumer_group_consumers: many(z.object({ consumer: reference, consumer_group: reference })),
  consumer_group_plugins: many(plugin),
  keyauth_credentials: many(credential),
  plugins: many(plugin),
  services: many(z.object({ ...named, enabled: z.unknown().optional(), routes: many(route) })),
  routes: many(route),
  _plugin_configs: z.record(z.string(), settings).nullish(),
});

type Path = readonly PropertyKey[];
type Alias = string | null | undefined;

export interface Entity {
  name: string;
  /** Empty for one that the file only refers to. */
  path: Path;
}
export interface Service extends Entity {
  isOff?: boolean;
}
export interface Route extends Entity {
  service?: Service | undefined;
}
export interface Consumer extends Entity {
  keys: { key: string; expires: boolean; path: Path }[];
  groups: Set<Entity>;
}

/** What a plugin is limited to. With none of these it is global. */
export interface Scope {
  consumer?: Consumer | undefined;
  group?: Entity | undefined;
  service?: Service | undefined;
  route?: Route | undefined;
}
export interface Plugin extends Scope {
  name: string;
  config: Record<string, unknown>;
  isConditional: boolean;
  path: Path;
}

export interface KongFile {
  consumers: Consumer[];
  groups: Entity[];
  services: Service[];
  routes: Route[];
  /** Those that are switched on. */
  plugins: Plugin[];
  /** The other kinds of credential and membership that it holds, such as `jwt_secrets` and `acls`. */
  otherCredentials: string[];
}

/** The entities of one kind. A file may be one of several, so it can refer to some that it does not hold. */
class Entities<Kind extends Entity> {
  readonly all: Kind[] = [];
  readonly #byAlias = new Map<string, Kind>();
  readonly #make: (entity: Entity) => Kind;

  constructor(make: (entity: Entity) => Kind) {
    this.#make = make;
  }

  add(aliases: Alias[], path: Path): Kind {
    const entity = this.#make({ name: aliases.find(Boolean) ?? '', path });
    this.all.push(entity);
    // One's name wins over another's custom id.
    for (const [i, alias] of aliases.entries())
      if (alias && (i === 0 || !this.#byAlias.has(alias))) this.#byAlias.set(alias, entity);
    return entity;
  }

  find(alias: Alias): Kind | undefined {
    return alias ? (this.#byAlias.get(alias) ?? this.add([alias], [])) : undefined;
  }
}

const otherCredentialsIn = (owner: object) =>
  Object.entries(owner).flatMap(([key, value]) =>
    /^(?!keyauth_)\w+_(credentials|secrets)$|^acls$/.test(key) && Array.isArray(value) && value.length > 0 ? key : [],
  );

export function parseKongFile(root: unknown, locate: Locate): KongFile {
  const file = check(schema, root, locate);
  const consumers = new Entities<Consumer>((entity) => ({ ...entity, keys: [], groups: new Set() }));
  const groups = new Entities((entity) => entity);
  const services = new Entities<Service>((entity) => entity);
  const routes = new Entities<Route>((entity) => entity);
  const nested: [z.output<typeof plugin>[], Path, Scope][] = [
    [file.plugins, ['plugins'], {}],
    [file.consumer_group_plugins, ['consumer_group_plugins'], {}],
  ];

  function addRoutes(list: z.output<typeof route>[], at: Path, owner?: Service): void {
    for (const [i, each] of list.entries()) {
      const added = routes.add([each.name, each.id], [...at, 'routes', i]);
      added.service = owner ?? services.find(each.service);
      nested.push([each.plugins, [...added.path, 'plugins'], { route: added }]);
    }
  }
  function addKey({ key, ttl }: z.output<typeof credential>, path: Path, owner: Consumer | undefined): void {
    if (!owner?.path.length) throw new InputError(`${locate(path)}this key's consumer is not in the file`);
    owner.keys.push({ key, expires: Boolean(ttl), path });
  }
  function join(consumer: Consumer | undefined, group: Entity | undefined): void {
    if (group) consumer?.groups.add(group);
  }

  for (const [i, each] of file.services.entries()) {
    const service = services.add([each.name, each.id], ['services', i]);
    service.isOff = flag.safeParse(each.enabled).data === false;
    nested.push([each.plugins, [...service.path, 'plugins'], { service }]);
    addRoutes(each.routes, service.path, service);
  }
  addRoutes(file.routes, []);
  const members = file.consumer_groups.flatMap((each, i) => {
    const group = groups.add([each.name, each.id], ['consumer_groups', i]);
    nested.push([each.plugins, [...group.path, 'plugins'], { group }]);
    return each.consumers.map((alias) => ({ alias, group }));
  });
  for (const [i, each] of file.consumers.entries()) {
    const consumer = consumers.add([each.username, each.custom_id, each.id], ['consumers', i]);
    nested.push([each.plugins, [...consumer.path, 'plugins'], { consumer }]);
    for (const alias of each.groups) join(consumer, groups.find(alias));
    for (const [k, key] of each.keyauth_credentials.entries())
      addKey(key, [...consumer.path, 'keyauth_credentials', k], consumer);
  }
  for (const { alias, group } of members) join(consumers.find(alias), group);
  for (const each of file.consumer_group_consumers)
    join(consumers.find(each.consumer), groups.find(each.consumer_group));
  for (const [i, key] of file.keyauth_credentials.entries())
    addKey(key, ['keyauth_credentials', i], consumers.find(key.consumer));

  const plugins = nested.flatMap(([list, at, owner]) =>
    list.flatMap((each, i): Plugin[] => {
      const path = [...at, i];
      if (!check(isOn, each.enabled, () => `${locate(path)}enabled: `)) return [];
      const shared = each._config ? file._plugin_configs?.[each._config] : {};
      if (!shared) throw new InputError(`${locate(path)}_plugin_configs has no ${quote(each._config ?? '')}`);
      const scope = {
        consumer: owner.consumer ?? consumers.find(each.consumer),
        group: owner.group ?? groups.find(each.consumer_group),
        service: owner.service ?? services.find(each.service),
        route: owner.route ?? routes.find(each.route),
      };
      const config = { ...shared, ...each.config };
      return [{ name: each.name, config, isConditional: Boolean(each.condition), path, ...scope }];
    }),
  );
  return {
    consumers: consumers.all.filter(({ path }) => path.length > 0),
    groups: groups.all,
    services: services.all,
    routes: routes.all,
    plugins,
    otherCredentials: [...new Set([file, ...file.consumers].flatMap(otherCredentialsIn))],
  };
}

/** Such as ` on the route "export"`, or nothing for a global plugin. */
export function describeScope(scope: Scope): string {
  const parts = (['consumer', 'group', 'service', 'route'] as const).flatMap((kind) => {
    const name = scope[kind]?.name;
    return name === undefined ? [] : name ? `the ${kind} ${quote(name)}` : `a ${kind} without a name`;
  });
  return parts.length > 0 ? ` on ${parts.join(' and ')}` : '';
}
