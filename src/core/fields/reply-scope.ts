import { HIDDEN, ItemView, PARTLY, PASSAGE, WHOLE } from './item-view.ts';
import { Unfilterable } from './json-tokens.ts';
import type { FieldRules, ReplyShape, Selection } from './reply-shape.ts';
import type { KeyBudget } from './scope.ts';
import { DROP, KEEP, LONGEST_KEY, Scope } from './scope.ts';

const REMEMBERED_KEYS = 512;

/** What is known of one reply, besides its shape. */
export interface ReplyFacts {
  /** For a query that names its own keys. */
  selection?: Selection | undefined;
  /** For an error: the paths from the root whose text stays under an allow list. */
  errorWords?: readonly string[] | undefined;
  /** A record may lie anywhere, so what is not on the way to the usual items is judged as an item too. */
  mayHoldRecord?: boolean;
}

type Steps = readonly string[];

/** The steps still to take through the reply's envelope, and what lies at their end. */
interface Trail {
  steps: Steps;
  leadsTo: 'item' | 'reply' | 'facets' | 'hidden';
}

/** An object inside an item. */
interface Place {
  /** What goes before a key here to make its path. In an item within an item there are several, and each must show. */
  prefixes: readonly string[];
  /** The steps still to take to such an inner item. */
  toEmbeds: readonly Steps[];
  toWords: readonly Steps[];
  selection: Selection | undefined;
}

const stepsOf = (path: string): Steps => (path ? path.split('.') : []);
const through = (key: string, all: readonly Steps[]) =>
  all.filter(([step]) => step === '*' || step === key).map((steps) => steps.slice(1));
const hasArrived = (all: readonly Steps[]) => all.some(({ length }) => length === 0);

/** The scope of a whole reply, for one token's rules. It can serve any number of replies at once. */
export function replyScope(
  rules: FieldRules,
  shape: ReplyShape,
  { selection, errorWords = [], mayHoldRecord }: ReplyFacts = {},
): Scope {
  const view = new ItemView(rules, shape);
  const budget: KeyBudget = { left: REMEMBERED_KEYS };
  const trail = (leadsTo: Trail['leadsTo']) => (path: string) => ({ steps: stepsOf(path), leadsTo });
  const hidesInsideAnyField = rules.deny.some((path) => /\*.*\./.test(path));
  const hiddenSummaries = Object.entries(shape.summaries)
    .filter(([, sources]) => !sources.every((source) => (source === '*' ? !hidesInsideAnyField : view.shows(source))))
    .map(([path]) => path);
  const fromRoot = [
    ...shape.items.map(trail('item')),
    ...shape.nested.map(trail('reply')),
    ...(shape.facets ?? []).map(trail('facets')),
    ...hiddenSummaries.map(trail('hidden')),
  ];
  const embeds = shape.embeds.map(stepsOf);

  function field(place: Place, key: string): Scope {
    const [, selected, inner] = place.selection?.find(([name]) => name === key) ?? [];
    const paths = selected ?? place.prefixes.map((prefix) => prefix + key);
    if (paths.some(({ length }) => length > LONGEST_KEY))
      throw new Unfilterable(`a path is longer than ${LONGEST_KEY} characters`);

    const toWords = paths.some((path) => view.isRestricted(path)) ? [] : through(key, place.toWords);
    // An object that was selected stays, even as null or as an empty list: its fields are judged one by one.
    const least = hasArrived(toWords) || inner ? PARTLY : toWords.length > 0 ? PASSAGE : HIDDEN;
    const level = Math.max(least, Math.min(WHOLE, ...paths.map((path) => view.visibility(path))));
    if (level === HIDDEN) return DROP;

    const toEmbeds = through(key, place.toEmbeds);
    const dropsJsonText = paths.some((path) => view.hidesJsonAt(path));
    if (level === WHOLE && !dropsJsonText && toEmbeds.length === 0 && !inner) return KEEP;
    const prefixes = paths.map((path) => `${path}.`);
    const below: Place = hasArrived(toEmbeds)
      ? { prefixes: [...prefixes, ''], toEmbeds: [...toEmbeds, ...embeds], toWords, selection: inner }
      : { prefixes, toEmbeds, toWords, selection: inner };
    const stays = level >= PARTLY;
    return new Scope({
      keepsScalars: stays,
      keepsEmpty:
        (stays || paths.every((path) => view.leadsToFraming(path))) && !paths.some((path) => view.hidesObjectsAt(path)),
      dropsJsonText,
      budget,
      member: (next) => field(below, next),
    });
  }

  // An item stays even when nothing is left in it, so that a list keeps its length.
  const toWords = shape.items.includes('') || mayHoldRecord ? errorWords.map(stepsOf) : [];
  const top: Place = { prefixes: [''], toEmbeds: embeds, toWords, selection };
  const keepsScalars = !view.hasAllowList || hasArrived(toWords);
  const member = (key: string): Scope =>
    shape.wrappers?.includes(key) && !view.isRestricted(key) ? item : field(top, key);
  const item = new Scope({ keepsScalars, keepsEmpty: true, budget, member });

  function envelope(trails: readonly Trail[]): Scope {
    const arrivedAt = (end: Trail['leadsTo']) => trails.some(({ steps, leadsTo }) => !steps[0] && leadsTo === end);
    if (arrivedAt('hidden')) return DROP;
    if (arrivedAt('facets')) return facetsScope(rules, shape, budget);
    if (arrivedAt('item')) return item;
    const open = [...new Set([...trails.filter(({ steps }) => steps[0]), ...(arrivedAt('reply') ? fromRoot : [])])];
    if (open.length === 0) return KEEP;

    const advance = ({ steps, leadsTo }: Trail) => ({ steps: steps.slice(1), leadsTo });
    const isWild = ({ steps }: Trail) => steps[0] === '*';
    return new Scope({
      keepsScalars: true,
      keepsEmpty: true,
      budget,
      member(key) {
        const onward = open.filter((next) => isWild(next) || next.steps[0] === key);
        return onward.length === 0 && mayHoldRecord ? field(top, key) : envelope(onward.map(advance));
      },
      // PHP writes a map whose keys are 0, 1, 2 as an array, so a star must take a position as it takes a key.
      element: open.some(isWild) ? envelope(open.map((next) => (isWild(next) ? advance(next) : next))) : undefined,
    });
  }

  return envelope(fromRoot);
}

/** A facet stays whole if a query may name its field. The keys inside it are values, which no rule is about. */
function facetsScope(rules: FieldRules, shape: ReplyShape, budget: KeyBudget): Scope {
  const layers = (rules.layers ?? [rules]).map(({ queryable = [], ...layer }) => [
    new ItemView(layer, shape),
    ...(queryable.length > 0 ? [new ItemView({ allow: queryable, deny: [] }, shape)] : []),
  ]);
  const member = (key: string) => (layers.every((views) => views.some((view) => view.shows(key))) ? KEEP : DROP);
  return new Scope({ keepsScalars: true, keepsEmpty: true, budget, member });
}
