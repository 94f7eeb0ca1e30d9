import { InputError } from '../../input/input-error.ts';
import { pagesOf } from '../../store/redis/hashes.ts';
import type { Progress } from '../context.ts';

/** Works on a page of items at a time, and reports its progress. Throws one error that names every item that is wrong. */
export async function inPages<Item, Result>(
  items: readonly Item[],
  report: Progress | undefined,
  work: (item: Item) => Promise<Result>,
  beforePage?: () => Promise<void>,
): Promise<Result[]> {
  const [results, problems]: [Result[], string[]] = [[], []];
  let done = 0;
  for (const page of pagesOf(items)) {
    await beforePage?.();
    for (const result of await Promise.allSettled(page.map(work))) {
      if (result.status === 'fulfilled') results.push(result.value);
      else if (result.reason instanceof InputError) problems.push(...result.reason.problems);
      else throw result.reason;
    }
    done += page.length;
    report?.(done, items.length);
  }
  if (problems.length > 0) throw new InputError(problems);
  return results;
}
