import { InputError } from '../../input/input-error.ts';
import { pagesOf } from '../../store/redis/hashes.ts';
import type { Progress } from '../context.ts';
import type { Sequence } from '../spool.ts';

/** Small, so that Checks never wait long for Redis. While Redis works on one page, this process works on another. */
const PAGE = 100;
const PAGES_AT_ONCE = 3;

export interface Work<Item, Result> {
  on(item: Item): Promise<Result>;
  /** Hears the results in the items' order. */
  hear?(result: Result): void;
  beforePage?(): Promise<void>;
  progress: Progress | undefined;
}

/** Works on a few pages of items at a time. Throws one error that names every item that is wrong. */
export async function inPages<Item, Result>(items: Sequence<Item>, work: Work<Item, Result>): Promise<void> {
  const running: Promise<PromiseSettledResult<Result>[]>[] = [];
  const problems: string[] = [];
  let done = 0;

  async function start(page: Item[]): Promise<PromiseSettledResult<Result>[]> {
    const [allowed] = await Promise.allSettled([work.beforePage?.()]);
    return allowed.status === 'rejected' ? [allowed] : Promise.allSettled(page.map(work.on));
  }

  async function finishOldest(): Promise<void> {
    for (const result of (await running.shift()) ?? []) {
      if (result.status === 'fulfilled') work.hear?.(result.value);
      else if (result.reason instanceof InputError) problems.push(...result.reason.problems);
      else throw result.reason;
      done++;
    }
    work.progress?.(done, items.length);
  }

  try {
    for (const page of pagesOf(items, PAGE)) if (running.push(start(page)) === PAGES_AT_ONCE) await finishOldest();
    while (running.length > 0) await finishOldest();
  } finally {
    // Nothing may still be writing when the import's turn ends.
    await Promise.all(running);
  }
  if (problems.length > 0) throw new InputError(problems);
}
