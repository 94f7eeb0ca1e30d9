// Kong's declarative files, as decK writes them. A consumer becomes an account, since its keys share its limits.

import { z } from 'zod';
import { InputError } from '../../../input/input-error.ts';
import type { Locate } from '../../../input/lenient.ts';
import { check, flag, isRecord, text, wholeNumber } from '../../../input/lenient.ts';
import { quote } from '../../../input/quote.ts';
import type { FileContents, ImportDefaults } from './contents.ts';
import { noContents, partialToken, readEach } from './contents.ts';

const WINDOWS = ['second', 'minute', 'hour', 'day', 'month', 'year'] as const;
const many = <Item extends z.ZodType>(item: Item) =>
  z
    .array(item, 'must be a list')
    .nullish()
    .transform((items) => items ?? []);
const amount = wholeNumber(0, 1e15).nullish();
const maybeText = text.nullish();
/** Another entity, by its name or id. */
const reference = z.preprocess(
  (value) => (isRecord(value) ? (value.username ?? value.name ?? value.id) : value),
  maybeText,
);

const plugin = z.object({
  name: text,
  enabled: flag.default(true),
  consumer: reference,
  consumer_group: reference,
  service: reference,
  route: reference,
  config: z
    .object({
      second: amount,
      minute: amount,
      hour: amount,
      day: amount,
      month: amount,
      year: amount,
      limit_by: maybeText,
      key_names: many(text),
      anonymous: z.unknown().optional(),
    })
    .nullish(),
});
const credential = z.object({ key: text, ttl: z.unknown().optional(), consumer: reference });
const route = z.object({ name: maybeText, plugins: many(plugin) });
const consumer = z.looseObject({
  id: maybeText,
  username: maybeText,
  custom_id: maybeText,
  keyauth_credentials: many(credential),
  plugins: many(plugin),
});
const schema = z.looseObject({
  consumers: many(consumer),
  keyauth_credentials: many(credential),
  plugins: many(plugin),
  services: many(z.object({ name: maybeText, plugins: many(plugin), routes: many(route) })),
  routes: many(route),
  consumer_groups: many(route),
});

type Plugin = z.output<typeof plugin>;
type Consumer = z.output<typeof consumer>;

export const isKongFile = (root: unknown) => isRecord(root) && '_format_version' in root;

const isConsumer = (name: string | null | undefined, { id, username, custom_id }: Consumer) =>
  Boolean(name) && [id, username, custom_id].includes(name);
const limitsOf = ({ config }: Plugin) =>
  WINDOWS.flatMap((window) => (typeof config?.[window] === 'number' ? `${config[window]}/${window}` : []));
const countedBy = ({ config }: Plugin) => config?.limit_by ?? 'consumer';

/** Every plugin that is switched on, with what it is nested in written into it. */
function pluginsOf({ consumers, plugins, services, routes, consumer_groups }: z.output<typeof schema>): Plugin[] {
  const within = (key: keyof Plugin, owners: { name?: string | null | undefined; plugins: Plugin[] }[]) =>
    owners.flatMap((owner) => owner.plugins.map((each) => ({ ...each, [key]: owner.name ?? 'without a name' })));
  return [
    ...plugins,
    ...within('service', services),
    ...within('route', [...routes, ...services.flatMap((service) => service.routes)]),
    ...within('consumer_group', consumer_groups),
    ...within(
      'consumer',
      consumers.map((each) => ({ name: each.username ?? each.custom_id ?? each.id, plugins: each.plugins })),
    ),
  ].filter(({ enabled }) => enabled);
}

export function readKongFile(root: unknown, locate: Locate, defaults: ImportDefaults): FileContents {
  const file = check(schema, root, locate);
  const app = defaults.app();
  const contents = noContents();
  const leftOut = new Set<string>();
  const plugins = pluginsOf(file);
  // A limit on the only service covers all traffic. One on a route or a group has no counterpart here.
  const isCarried = (each: Plugin) =>
    each.name === 'rate-limiting' &&
    !each.route &&
    !each.consumer_group &&
    (!each.service || file.services.length <= 1) &&
    ['consumer', 'credential', 'ip'].includes(countedBy(each));
  for (const each of plugins.filter((one) => !isCarried(one)))
    for (const notice of noticesOn(each)) leftOut.add(notice);

  // Kong applies only the most specific instance.
  const carried = plugins.filter(isCarried).sort((a, b) => Number(Boolean(a.service)) - Number(Boolean(b.service)));
  const forAll = carried.findLast((each) => !each.consumer);
  const forOne = new Map(carried.map((each) => [each.consumer, each]));
  const plan = defaults.plan ?? 'kong';
  const sharedBy = (each: Plugin | undefined) => (each && countedBy(each) === 'consumer' ? limitsOf(each) : []);
  if (defaults.plan === undefined)
    contents.plans.push({
      app,
      id: plan,
      keys: forAll ? { requests_limit: sharedBy(forAll) } : {},
      isWhole: false,
      counters: [],
      where: locate([]),
    });
  else if (sharedBy(forAll).length > 0)
    leftOut.add(`The plan ${plan} takes the place of the rate-limiting plugin that covers every consumer.`);

  const taken = new Set<string>();
  readEach(file.consumers.entries(), ([i, each]) => {
    const at: Locate = () => locate(['consumers', i]);
    const name = each.username ?? each.custom_id ?? each.id ?? '';
    const id = name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/[^\w.@+:|-]+/g, '-')
      .replace(/^[^a-z\d]+/i, '');
    if (id === '' || taken.has(id))
      throw new InputError(`${at([])}this consumer needs a username in ASCII that no other has`);
    taken.add(id);
    if (id !== name) leftOut.add(`The consumer ${quote(name)} becomes the account ${id}.`);
    for (const [key, value] of Object.entries(each)) {
      if (
        /_(credentials|secrets)$|^(acls|groups)$/.test(key) &&
        key !== 'keyauth_credentials' &&
        Array.isArray(value) &&
        value.length > 0
      )
        leftOut.add(`Consumers' ${quote(key)} are not carried over.`);
    }

    const own = [each.username, each.custom_id, each.id]
      .map((alias) => (alias ? forOne.get(alias) : undefined))
      .find(Boolean);
    const applied = own ?? forAll;
    const limitsBy = (by: string) => (applied && countedBy(applied) === by ? limitsOf(applied) : undefined);
    contents.accounts.push({
      app,
      id,
      keys: own ? { requests_limit: sharedBy(own) } : {},
      ifNew: { plan, name },
      isWhole: false,
      counters: [],
      where: at([]),
    });
    for (const { key, ttl } of [
      ...each.keyauth_credentials,
      ...file.keyauth_credentials.filter((one) => isConsumer(one.consumer, each)),
    ]) {
      if (ttl) leftOut.add(`The ttl of a key of ${quote(name)} is not carried over: the key does not expire.`);
      const metadata = { name, requests_limit: limitsBy('credential') };
      contents.tokens.push(
        partialToken({ uuid: key, app_uuid: app, account: id, metadata, visitor_limits: limitsBy('ip') }, [], at([])),
      );
    }
  });
  const stray = file.keyauth_credentials.findIndex(
    (one) => !file.consumers.some((each) => isConsumer(one.consumer, each)),
  );
  if (stray >= 0)
    throw new InputError(`${locate(['keyauth_credentials', stray])}this key's consumer is not in the file`);
  if (contents.tokens.length === 0) throw new InputError(`${locate([])}no consumer in it has keyauth_credentials`);
  return { ...contents, leftOut: [...leftOut] };
}

function noticesOn(each: Plugin): string[] {
  const { name, config } = each;
  if (name === 'key-auth') {
    const names = config?.key_names.length ? config.key_names : ['apikey'];
    return [
      `Callers send their key as ${names.map(quote).join(' or ')}. The profile's credentials must list that.`,
      ...(config?.anonymous ? ["key-auth's anonymous consumer is not carried over."] : []),
    ];
  }
  const scopes = (['route', 'service', 'consumer_group', 'consumer'] as const).flatMap((key) =>
    each[key] ? ` on the ${key.replace('_', ' ')} ${quote(each[key])}` : [],
  );
  const by = name === 'rate-limiting' && countedBy(each) !== 'consumer' ? ` by ${quote(countedBy(each))}` : '';
  return [`The plugin ${quote(name)}${by}${scopes[0] ?? ''} is not carried over.`];
}
