// Names as Kubernetes accepts them, so that a slip is reported here and not half way through `kubectl apply`.

import { isIP } from 'node:net';
import type { Labels, Ref } from '../../envoy/config/mesh/kubernetes.ts';
import { InputError } from '../../input/input-error.ts';
import { check, wholeNumber } from '../../input/lenient.ts';
import { quote } from '../../input/quote.ts';

const LABEL = '[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?';
const NAME = new RegExp(`^${LABEL}$`);
const DOMAIN = new RegExp(`^(?=.{1,253}$)${LABEL}(\\.${LABEL})*$`);
const WORD = '[A-Za-z0-9]([-\\w.]{0,61}[A-Za-z0-9])?';
const SELECTOR = new RegExp(`^((?:[a-z0-9.-]{1,253}/)?${WORD})=(${WORD})$`);

const refuse = (flag: string, given: string, what: string) =>
  new InputError(`${flag}: ${quote(given)} must be ${what}`);

export function simpleName(flag: string, given: string): string {
  if (NAME.test(given)) return given;
  throw refuse(flag, given, 'at most 63 lower-case letters, digits and inner hyphens');
}

export function dottedName(flag: string, given: string): string {
  if (DOMAIN.test(given)) return given;
  throw refuse(flag, given, 'lower-case letters, digits, inner hyphens and dots');
}

export function refOf(flag: string, given: string, usualNamespace: string): Ref {
  const [name = '', namespace = usualNamespace, ...rest] = given.split('/').reverse();
  if (rest.length > 0) throw refuse(flag, given, 'NAME or NAMESPACE/NAME');
  return { namespace: simpleName(flag, namespace), name: dottedName(flag, name) };
}

export function hostName(given: string, mayBeWildcard: boolean): string {
  const host = given.toLowerCase();
  if (DOMAIN.test(mayBeWildcard ? host.replace(/^\*\./, '') : host) && !isIP(host)) return host;
  throw refuse('--host', given, `a name such as api.example, with no port${mayBeWildcard ? '' : ' or wildcard'}`);
}

export function labelsOf(given: readonly string[]): Labels {
  const labels = new Map<string, string>();
  for (const pair of given.flatMap((list) => list.split(',')).map((each) => each.trim())) {
    const [key = '', value = ''] = pair.split('=');
    if (!SELECTOR.test(pair)) throw refuse('--selector', pair, 'a label and its value, as in app=api');
    if (labels.has(key)) throw new InputError(`--selector: ${quote(key)} is given twice`);
    labels.set(key, value);
  }
  return Object.fromEntries(labels);
}

export const portOf = (flag: string, given: string) => check(wholeNumber(1, 65_535), given, () => `${flag}: `);

/** Each API needs objects of its own, so their usual name holds whatever tells it from the others. */
export function nameAfter(subject: string): string {
  const words = subject.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  const name = ['tollgate', ...words].join('-');
  if (name.length > 63) throw new InputError(`--name: is needed, since ${quote(name)} is too long`);
  return name;
}
