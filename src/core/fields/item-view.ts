import { FieldPath } from './field-path.ts';
import type { Copy, FieldRules, ReplyShape } from './reply-shape.ts';

/** How much of a value shows. The order matters: where several rules apply, the least holds. */
export const HIDDEN = 0;
/** Only on the way to allowed paths: a scalar goes, and a container goes unless something in it stays. */
export const PASSAGE = 1;
/** The value stays, but something inside it may go. */
export const PARTLY = 2;
export const WHOLE = 3;

const isWithin = (path: string, parent: string) => path === parent || path.startsWith(`${parent}.`);

const beforeStar = (pattern: string) => pattern.slice(0, pattern.indexOf('*'));

/** The path that `path` would be a copy of, if it has the form of this copy. */
function sourceOf({ path: form, of }: Copy, path: string): string | undefined {
  const [head = '', tail = ''] = form.split('*');
  const name = path.startsWith(head) ? path.slice(head.length).split('.', 1)[0] : undefined;
  return name?.endsWith(tail) ? of.replace('*', () => name.slice(0, name.length - tail.length)) : undefined;
}

/** The rule that does to the unpacked objects of a field what `pattern` does to their source, if it names one. */
function unpacked({ path, of }: Copy, pattern: string): string[] {
  const stem = beforeStar(of);
  const isSource = stem === '' ? !/[.*]/.test(pattern) : `${pattern}.`.startsWith(stem);
  if (!isSource) return [];
  const rest = pattern.slice(stem.length) || '*';
  return [`${beforeStar(path)}${rest}${rest.includes('.') ? '' : '.*'}`];
}

/** What one set of field rules shows of an item, path by path. */
export class ItemView {
  readonly #allowLists: FieldPath[][];
  readonly #deny: FieldPath[];
  /** Rules that hide unpacked objects. Only those that name their field reach its ids, and queries. */
  readonly #denyObjects: FieldPath[];
  readonly #always: readonly string[];
  readonly #copies: readonly Copy[];
  readonly #allowedByName: readonly string[];
  readonly #followers: { path: string; keyByKey: boolean; sources: string[] }[];

  constructor(rules: FieldRules, shape: Pick<ReplyShape, 'always' | 'follows' | 'copies'>) {
    const stem = (path: string) => path.replace(/(^|\.)\*$/, '');
    const { allow, within = [] } = rules;
    const lists = [allow, within].filter(({ length }) => length > 0);
    this.#allowLists = lists.map((list) => list.map((pattern) => new FieldPath(pattern)));
    const ofObjects = shape.copies
      .filter(({ as }) => as === 'objects')
      .flatMap((copy) => rules.deny.flatMap((pattern) => unpacked(copy, pattern)));
    const named = ofObjects.filter((pattern) => !/\*./.test(pattern));
    this.#deny = [...rules.deny, ...named].map((pattern) => new FieldPath(pattern));
    this.#denyObjects = ofObjects.map((pattern) => new FieldPath(pattern));
    this.#always = shape.always;
    this.#copies = shape.copies.filter(({ as }) => as !== 'objects');
    this.#allowedByName = allow.filter((path) => lists.every((list) => list.includes(path)));
    this.#followers = Object.entries(shape.follows).map(([path, sources]) => ({
      path: stem(path),
      keyByKey: path.endsWith('.*'),
      sources: sources.map(stem),
    }));
  }

  get hasAllowList(): boolean {
    return this.#allowLists.length > 0;
  }

  visibility(path: string): number {
    if (this.#always.some((field) => isWithin(path, field))) return WHOLE;

    const levels = [
      this.#afterDenials(path),
      this.#afterDenials(path, this.#denyObjects),
      ...this.#copies.map((copy) => this.#asCopy(copy, path)),
    ];
    let follows = false;
    for (const { path: follower, keyByKey, sources } of this.#followers) {
      if (isWithin(path, follower)) {
        follows = true;
        const rest = path.slice(follower.length);
        if (keyByKey) levels.push(...sources.map((source) => this.#byRules(source ? source + rest : rest.slice(1))));
        else levels.push(sources.every((source) => this.#showsByRules(source)) ? WHOLE : HIDDEN);
      } else if (isWithin(follower, path)) {
        levels.push(PARTLY);
      }
    }
    if (!follows) levels.push(Math.max(this.#afterAllowList(path), this.leadsToFraming(path) ? PASSAGE : HIDDEN));

    const level = Math.min(...levels);
    return level === HIDDEN && this.#always.some((field) => isWithin(field, path)) ? PASSAGE : level;
  }

  /** Whether `path` is the way to a field that is on every allow list. Clients look for that way even when it is empty. */
  leadsToFraming(path: string): boolean {
    return this.#followers.some((each) => each.sources.length === 0 && each.path.startsWith(`${path}.`));
  }

  isRestricted(path: string): boolean {
    return this.#afterDenials(path) === HIDDEN;
  }

  /** Whether the value at `path` stays, or a rule names a part of it that does. */
  keepsSomeOf(path: string): boolean {
    const level = this.visibility(path);
    return level >= PARTLY || (level === PASSAGE && this.#allowLists.flat().some((rule) => rule.spells(`${path}.`)));
  }

  /** Whether objects at `path` must go, although other values there stay. */
  hidesObjectsAt(path: string): boolean {
    return this.#denyObjects.some((rule) => rule.coversAllStarting(`${path}.`));
  }

  /** Whether a string of JSON at `path` must go, although other values there stay. */
  hidesJsonAt(path: string): boolean {
    return this.#copies.some((copy) => {
      const source = copy.as === 'json' ? sourceOf(copy, path) : undefined;
      if (source === undefined || path.lastIndexOf('.') >= copy.path.indexOf('*')) return false;
      return (this.#allowedByName.includes(path) ? this.#afterDenials(source) : this.#byRules(source)) < WHOLE;
    });
  }

  /** Whether the value at `path` may be known: it shows, and no rule names a part of it. */
  shows(path: string): boolean {
    const level = this.visibility(path);
    return level === WHOLE || (level === PARTLY && !this.#namesPartOf(path));
  }

  /** Whether every path that starts with `prefix` shows. */
  showsAllStarting(prefix: string): boolean {
    if (this.#always.some((field) => prefix.startsWith(`${field}.`))) return true;
    const allowed = this.#isOnEachList((rule) => rule.coversAllStarting(prefix));
    const sources = this.#copies.filter(({ path, as }) => as !== 'json' && prefix.startsWith(beforeStar(path)));
    const starts = [prefix, ...sources.map(({ of }) => beforeStar(of))];
    return allowed && !this.#deny.some((rule) => starts.some((start) => rule.reaches(start)));
  }

  #asCopy(copy: Copy, path: string): number {
    const holdsCopies = beforeStar(copy.path).startsWith(`${path}.`);
    if (holdsCopies) return Math.max(PARTLY, this.#byRules(beforeStar(copy.of).slice(0, -1)));
    const source = copy.as === 'json' ? undefined : sourceOf(copy, path);
    if (source === undefined) return WHOLE;
    if (copy.as === 'value') return this.#afterDenials(source) === HIDDEN ? HIDDEN : WHOLE;
    return Math.min(this.#afterDenials(source), this.#afterDenials(source, this.#denyObjects)) === WHOLE
      ? WHOLE
      : HIDDEN;
  }

  #showsByRules(path: string): boolean {
    return this.#byRules(path) >= PARTLY && !this.#namesPartOf(path);
  }

  #namesPartOf(path: string): boolean {
    return this.#deny.some((rule) => rule.spells(`${path}.`));
  }

  #byRules(path: string): number {
    // A copy of the whole item is the way to whatever shows of the item.
    if (path === '') return this.hasAllowList ? PASSAGE : PARTLY;
    return Math.min(this.#afterDenials(path), this.#afterAllowList(path));
  }

  #afterDenials(path: string, deny = this.#deny): number {
    if (deny.some((rule) => rule.covers(path))) return HIDDEN;
    return deny.some((rule) => rule.reaches(`${path}.`)) ? PARTLY : WHOLE;
  }

  #afterAllowList(path: string): number {
    if (this.#isOnEachList((rule) => rule.covers(path))) return WHOLE;
    return this.#isOnEachList((rule) => rule.covers(path) || rule.reaches(`${path}.`)) ? PASSAGE : HIDDEN;
  }

  #isOnEachList(fits: (rule: FieldPath) => boolean): boolean {
    return this.#allowLists.every((list) => list.some(fits));
  }
}
