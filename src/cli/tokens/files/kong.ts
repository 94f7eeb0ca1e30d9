// Kong's declarative files. A consumer becomes an account, since its keys share its limits, and a group with limits a plan.

import { InputError } from '../../../input/input-error.ts';
import type { Locate } from '../../../input/lenient.ts';
import { quote } from '../../../input/quote.ts';
import type { FileContents } from '../../../manage/importing/contents.ts';
import { readEach } from '../../../manage/importing/contents.ts';
import type { ImportDefaults } from './contents.ts';
import { noContents, partialToken } from './contents.ts';
import type { Consumer, Entity, KongFile } from './kong-file.ts';
import { parseKongFile } from './kong-file.ts';
import { type Counted, isLimiter, type Rule, readLimiter, WINDOWS } from './kong-limiters.ts';
import { areSame, KongLimits, type Outcome } from './kong-limits.ts';
import { limitNotices, listed, pluginNotices } from './kong-notices.ts';
import { isTemplate } from './placeholders.ts';

const DEFAULT_PLAN = 'kong';

const countedBy = (by: Counted, rules: readonly Rule[]) => rules.filter((rule) => rule.by === by);
const spelled = (rules: readonly Rule[]) =>
  rules.toSorted((a, b) => WINDOWS[a.window] - WINDOWS[b.window]).map(({ max, window }) => `${max}/${window}`);

function keyNamesIn({ plugins }: KongFile): string[] {
  const names = plugins
    .filter(({ name }) => name === 'key-auth')
    .flatMap(({ config }) => [config.key_names ?? 'apikey'].flat().filter((name) => typeof name === 'string'));
  return [...new Set(names)];
}

/** A consumer that Kong answers with an error, whatever it asks, has been switched off. */
function blockedIn({ plugins }: KongFile): Set<Consumer | undefined> {
  const blocks = plugins.filter(
    ({ name, service, route, isConditional, config }) =>
      name === 'request-termination' && !service && !route && !isConditional && !config.trigger,
  );
  return new Set(blocks.map(({ consumer }) => consumer));
}

/** Gives each entity an id in the characters that Tollgate allows. */
function idsOf(entities: readonly Entity[], need: string, locate: Locate): Map<Entity, string> {
  const ids = new Map<Entity, string>();
  const taken = new Set<string>();
  readEach(entities, (entity) => {
    const id = entity.name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/[^\w.@+:|-]+/g, '-')
      .replace(/^[^a-z\d]+/i, '');
    if (id === '' || taken.has(id)) throw new InputError(`${locate(entity.path)}${need} in ASCII that no other has`);
    taken.add(id);
    ids.set(entity, id);
  });
  return ids;
}

export function readKongFile(root: unknown, locate: Locate, defaults: ImportDefaults): FileContents {
  const file = parseKongFile(root, locate);
  if (!file.consumers.some(({ keys }) => keys.length > 0))
    throw new InputError(`${locate([])}no consumer in it has keyauth_credentials`);
  const app = defaults.app();
  const keyNames = keyNamesIn(file);
  const limits = new KongLimits(
    file,
    file.plugins.filter(isLimiter).map((each) => readLimiter(each, keyNames, locate)),
  );
  const contents = noContents();
  const record = (id: string, keys: object, { path }: Pick<Entity, 'path'>) => {
    return { app, id, keys, isWhole: false, counters: [], where: locate(path) };
  };
  const sharedIn = ({ rules }: Outcome) => countedBy('consumer', rules);

  const usualPlan = defaults.plan ?? DEFAULT_PLAN;
  const usual = limits.outcomeFor([]);
  if (defaults.plan === undefined) {
    const keys = usual.rules.length > 0 ? { requests_limit: spelled(sharedIn(usual)) } : {};
    contents.plans.push(record(usualPlan, keys, { path: [] }));
  }
  const planIds = idsOf(limits.tiersAmong(file.groups), 'this group needs a name', locate);
  for (const [group, id] of planIds) {
    if (id === DEFAULT_PLAN && defaults.plan === undefined)
      throw new InputError(
        `${locate(group.path)}the plan ${id} is for consumers in no group; name another with --plan`,
      );
    // Where its limit is lost, one that has since been given to the plan must stay.
    const outcome = limits.outcomeFor([group]);
    const keys = outcome.rules.length > 0 ? { requests_limit: spelled(sharedIn(outcome)) } : {};
    contents.plans.push(record(id, keys, group));
  }

  const accountIds = idsOf(file.consumers, 'this consumer needs a username', locate);
  const blocked = blockedIn(file);
  const outcomes: Outcome[] = [];
  let unlimitedKeys = 0;
  readEach(file.consumers, (consumer) => {
    const { name, keys } = consumer;
    if (keys.length > 0 && /[${%]/.test(name) && isTemplate(name))
      throw new InputError(`${locate(consumer.path)}its username is a placeholder; put the name itself there`);
    const id = accountIds.get(consumer) ?? '';
    const tiers = limits.tiersAmong(consumer.groups);
    const outcome = limits.outcomeFor(tiers, consumer);
    const ofPlan = limits.outcomeFor(tiers.slice(0, 1));
    // An empty list would lift the plan's limit, which only a limit that is carried over may do.
    const hasOwnLimit =
      outcome.rules.length > 0 &&
      (outcome.carried.some((each) => each.consumer) || !areSame(sharedIn(outcome), sharedIn(ofPlan)));
    const settings = {
      ...(tiers[0] && { plan: planIds.get(tiers[0]) }),
      ...(hasOwnLimit && { requests_limit: spelled(sharedIn(outcome)) }),
      ...(blocked.has(consumer) && { suspended: true }),
    };
    contents.accounts.push({ ...record(id, settings, consumer), ifNew: { plan: usualPlan, name } });

    const isOnGivenPlan = defaults.plan !== undefined && tiers.length === 0;
    if (outcome.rules.length + sharedIn(ofPlan).length === 0 && !isOnGivenPlan) unlimitedKeys += keys.length;
    if (keys.length > 0) outcomes.push(outcome);
    const limitsBy = (by: Counted) => {
      const rules = countedBy(by, outcome.rules);
      return rules.length > 0 ? spelled(rules) : undefined;
    };
    readEach(keys, ({ key, path }) => {
      const metadata = { name, requests_limit: limitsBy('credential') };
      const token = { uuid: key, app_uuid: app, account: id, metadata, visitor_limits: limitsBy('ip') };
      contents.tokens.push(partialToken(token, [], locate(path)));
    });
  });

  const renamed = [...accountIds, ...planIds].flatMap(([{ name }, id]) =>
    id === name ? [] : `${quote(name)} becomes ${id}`,
  );
  const plain = file.groups.filter((group) => !planIds.has(group)).map(({ name }) => quote(name));
  const isReplaced = defaults.plan !== undefined && sharedIn(usual).length > 0;
  contents.leftOut = [
    ...limitNotices(outcomes, unlimitedKeys),
    ...(isReplaced
      ? [`The plan ${usualPlan} takes the place of Kong's ${spelled(sharedIn(usual)).join(' and ')}.`]
      : []),
    ...pluginNotices(file, keyNames, limits.elsewhere, blocked),
    ...(plain.length > 0 ? [`These groups have no limit in the file, and become no plan: ${listed(plain)}.`] : []),
    ...(renamed.length > 0 ? [`These names hold characters that an id cannot: ${listed(renamed)}.`] : []),
  ];
  return contents;
}
