// What an import from Kong leaves behind. Each kind gets one line, so that none is lost among the others.

import { quote } from '../../../input/quote.ts';
import type { Consumer, KongFile, Plugin } from './kong-file.ts';
import { describeScope } from './kong-file.ts';
import { isLimiter, type Limiter } from './kong-limiters.ts';
import type { Outcome } from './kong-limits.ts';

const MOST_LISTED = 8;
/** Plugins that keep some holders of a key out. */
const GATES = /^(acl|ip-restriction|request-termination|opa|bot-detection)$/;

export function listed(entries: readonly string[]): string {
  const distinct = [...new Set(entries)];
  const more = distinct.length - MOST_LISTED;
  return distinct.slice(0, MOST_LISTED).join(', ') + (more > 0 ? `, and ${more} more` : '');
}

const about = (entries: readonly string[], sentence: (list: string) => string) =>
  entries.length > 0 ? [sentence(listed(entries))] : [];
const described = (limiters: readonly Limiter[]) => limiters.map(({ description }) => description);

/** `outcomes` are those of the consumers that have keys. */
export function limitNotices(outcomes: readonly Outcome[], unlimitedKeys: number): string[] {
  const distinct = [...new Set(outcomes)];
  const result =
    unlimitedKeys > 0
      ? `, so the file gives ${unlimitedKeys === 1 ? '1 key' : `${unlimitedKeys} keys`} no limit at all`
      : '';
  const isMerged = ({ carried }: Outcome) => new Set(carried.map(({ name }) => name)).size < carried.length;
  return [
    ...about(
      described(distinct.flatMap(({ lost }) => lost)),
      (list) =>
        `These limits are not carried over${result}: ${list}. A limit here covers all routes, and counts an account, a key or a visitor. Set one with "tollgate plans set PLAN --limit".`,
    ),
    ...about(
      described(distinct.flatMap(({ carried }) => carried).filter(({ isRescaled }) => isRescaled)),
      (list) => `These limits keep their rate, in the next longer window that Tollgate has: ${list}.`,
    ),
    ...(distinct.some(isMerged)
      ? ['Kong counted each service or route by itself. Here their requests count against one limit together.']
      : []),
  ];
}

export function pluginNotices(
  { plugins, consumers, otherCredentials }: KongFile,
  keyNames: readonly string[],
  unusedLimiters: readonly Limiter[],
  blocked: ReadonlySet<Consumer | undefined>,
): string[] {
  const isCarried = (each: Plugin) =>
    isLimiter(each) ||
    each.name === 'key-auth' ||
    (each.name === 'request-termination' && each.consumer !== undefined && blocked.has(each.consumer));
  const rest = plugins.filter((each) => !isCarried(each));
  const gates = rest.filter(({ name }) => GATES.test(name));
  const others = rest.filter(({ name }) => !GATES.test(name));
  const expiring = consumers.filter(({ keys }) => keys.some(({ expires }) => expires));
  const hasAnonymous = plugins.some(({ name, config }) => name === 'key-auth' && config.anonymous);
  return [
    ...about(
      gates.map((each) => quote(each.name) + describeScope(each)),
      (list) => `These plugins kept some callers out, and are not carried over: ${list}.`,
    ),
    ...about(
      expiring.map(({ name }) => quote(name)),
      (list) => `A key's ttl is not carried over, so the keys of ${list} do not expire.`,
    ),
    ...about(
      keyNames.map(quote),
      (list) => `Callers send their key as ${list}. The profile's credentials must list that.`,
    ),
    ...(hasAnonymous ? ["key-auth's anonymous consumer is not carried over."] : []),
    ...about(
      described(unusedLimiters),
      (list) => `No key is asked for where these limits are, so none gets them: ${list}.`,
    ),
    ...about(
      [...others.map(({ name }) => name), ...otherCredentials].map(quote),
      (list) => `These plugins and credentials are not carried over: ${list}.`,
    ),
  ];
}
