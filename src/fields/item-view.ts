import { FieldPath } from './field-path.ts';
import type { FieldRules, ReplyShape } from './reply-shape.ts';

/** How much of a value shows. The order matters: where several rules apply, the least holds. */
export const HIDDEN = 0;
/** Only on the way to allowed paths: a scalar goes, and a container goes unless something in it stays. */
export const PASSAGE = 1;
/** The value stays, but something inside it may go. */
export const PARTLY = 2;
export const WHOLE = 3;

const isWithin = (path: string, parent: string) => path === parent || path.startsWith(`${parent}.`);

/** What one set of field rules shows of an item, path by path. */
export class ItemView {
  readonly #allow: FieldPath[];
  readonly #deny: FieldPath[];
  readonly #always: readonly string[];
  readonly #followers: { path: string; keyByKey: boolean; sources: string[] }[];

  constructor(rules: FieldRules, shape: Pick<ReplyShape, 'always' | 'follows'>) {
    const stem = (path: string) => path.replace(/(^|\.)\*$/, '');
    this.#allow = rules.allow.map((pattern) => new FieldPath(pattern));
    this.#deny = rules.deny.map((pattern) => new FieldPath(pattern));
    this.#always = shape.always;
    this.#followers = Object.entries(shape.follows).map(([path, sources]) => ({
      path: stem(path),
      keyByKey: path.endsWith('.*'),
      sources: sources.map(stem),
    }));
  }

  get hasAllowList(): boolean {
    return this.#allow.length > 0;
  }

  visibility(path: string): number {
    if (this.#always.some((field) => isWithin(path, field))) return WHOLE;

    const levels = [this.#afterDenials(path)];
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
    if (!follows) levels.push(this.#afterAllowList(path));

    const level = Math.min(...levels);
    return level === HIDDEN && this.#always.some((field) => isWithin(field, path)) ? PASSAGE : level;
  }

  /** Whether the value at `path` may be known: it shows, and no rule names a part of it. */
  shows(path: string): boolean {
    const level = this.visibility(path);
    return level === WHOLE || (level === PARTLY && !this.#namesPartOf(path));
  }

  /** Whether every path that starts with `prefix` shows. */
  showsAllStarting(prefix: string): boolean {
    if (this.#always.some((field) => prefix.startsWith(`${field}.`))) return true;
    const allowed = !this.hasAllowList || this.#allow.some((rule) => rule.coversAllStarting(prefix));
    return allowed && !this.#deny.some((rule) => rule.reaches(prefix));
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

  #afterDenials(path: string): number {
    if (this.#deny.some((rule) => rule.covers(path))) return HIDDEN;
    return this.#deny.some((rule) => rule.reaches(`${path}.`)) ? PARTLY : WHOLE;
  }

  #afterAllowList(path: string): number {
    if (!this.hasAllowList || this.#allow.some((rule) => rule.covers(path))) return WHOLE;
    return this.#allow.some((rule) => rule.reaches(`${path}.`)) ? PASSAGE : HIDDEN;
  }
}
