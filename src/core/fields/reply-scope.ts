import { HIDDEN, ItemView, PARTLY, WHOLE } from './item-view.ts';
import { Unfilterable } from './json-tokens.ts';
import type { FieldRules, ReplyShape } from './reply-shape.ts';
import { DROP, KEEP, type KeyBudget, LONGEST_KEY, Scope } from './scope.ts';

const REMEMBERED_KEYS = 512;

/** The steps still to take through the reply's envelope, and what lies at their end. */
interface Trail {
  steps: readonly string[];
  leadsTo: 'item' | 'reply' | 'hidden';
}

/** The scope of a whole reply, for one token's rules. It can serve any number of replies at once. */
export function replyScope(rules: FieldRules, shape: ReplyShape): Scope {
  const view = new ItemView(rules, shape);
  const budget: KeyBudget = { left: REMEMBERED_KEYS };
  const trail = (leadsTo: Trail['leadsTo']) => (path: string) => ({ steps: path ? path.split('.') : [], leadsTo });
  const hiddenSummaries = Object.entries(shape.summaries)
    .filter(([, sources]) => !sources.every((source) => view.shows(source)))
    .map(([path]) => path);
  const fromRoot = [
    ...shape.items.map(trail('item')),
    ...shape.nested.map(trail('reply')),
    ...hiddenSummaries.map(trail('hidden')),
  ];

  function field(path: string): Scope {
    if (path.length > LONGEST_KEY) throw new Unfilterable(`a path is longer than ${LONGEST_KEY} characters`);
    const level = view.visibility(path);
    if (level === HIDDEN) return DROP;
    const dropsJsonText = view.hidesJsonAt(path);
    if (level === WHOLE && !dropsJsonText) return KEEP;
    const stays = level >= PARTLY;
    return new Scope({
      keepsScalars: stays,
      keepsEmpty: stays && !view.hidesObjectsAt(path),
      dropsJsonText,
      budget,
      member: (key) => field(`${path}.${key}`),
    });
  }

  // An item stays even when nothing is left in it, so that a list keeps its length.
  const item = new Scope({ keepsScalars: !view.hasAllowList, keepsEmpty: true, budget, member: field });

  function envelope(trails: readonly Trail[]): Scope {
    const arrivedAt = (end: Trail['leadsTo']) => trails.some(({ steps, leadsTo }) => !steps[0] && leadsTo === end);
    if (arrivedAt('hidden')) return DROP;
    if (arrivedAt('item')) return item;
    const open = [...new Set([...trails.filter(({ steps }) => steps[0]), ...(arrivedAt('reply') ? fromRoot : [])])];
    if (open.length === 0) return KEEP;

    const advance = ({ steps, leadsTo }: Trail) => ({ steps: steps.slice(1), leadsTo });
    const isWild = ({ steps }: Trail) => steps[0] === '*';
    return new Scope({
      keepsScalars: true,
      keepsEmpty: true,
      budget,
      member: (key) => envelope(open.filter((next) => isWild(next) || next.steps[0] === key).map(advance)),
      // PHP writes a map whose keys are 0, 1, 2 as an array, so a star must take a position as it takes a key.
      element: open.some(isWild) ? envelope(open.map((next) => (isWild(next) ? advance(next) : next))) : undefined,
    });
  }

  return envelope(fromRoot);
}
