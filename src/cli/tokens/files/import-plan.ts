import { stamp, type TokenDocument } from '../../../core/token/document.ts';
import type { Counter } from '../../../core/token/window.ts';
import { InputError } from '../../../input/input-error.ts';
import type { RedisClient } from '../../../store/connection.ts';
import { revisionOf } from '../../../store/layout.ts';
import { PAGE, type SaveOutcome, type TokenStore } from '../../../store/token-store.ts';
import { pluginCounters } from './plugin-counters.ts';
import type { FileToken } from './token-file.ts';

export interface PlannedSave {
  document: TokenDocument;
  counters: Counter[];
  outcome: SaveOutcome;
}

export type Progress = (done: number) => void;

async function inPages<Item>(
  items: readonly Item[],
  progress: Progress,
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  for (let start = 0; start < items.length; start += PAGE) {
    await Promise.all(items.slice(start, start + PAGE).map(work));
    progress(Math.min(start + PAGE, items.length));
  }
}

/** Works out what an import would do, and finds every obstacle, without writing anything. */
export async function planImport(
  tokens: readonly FileToken[],
  store: TokenStore,
  pluginRedis: RedisClient | undefined,
  progress: Progress,
): Promise<PlannedSave[]> {
  const now = await store.now();
  const plan: PlannedSave[] = [];
  const problems: string[] = [];

  async function planOne(token: FileToken): Promise<void> {
    const stored = await store.get(token.draft.uuid.id);
    if (stored && stored.document.app_uuid.id !== token.draft.app_uuid.id) {
      throw new InputError(`${token.where}its secret already belongs to another app`);
    }
    // A file without timestamps must not start a token's life again each time it is imported.
    const document = stamp(token.draft, stored?.document ?? { created_at: now, updated_at: now });
    const counters = [...token.counters, ...(pluginRedis ? await pluginCounters(pluginRedis, token, now) : [])];
    const isSame = stored?.revision === revisionOf(JSON.stringify(document));
    plan.push({ document, counters, outcome: isSame ? 'unchanged' : stored ? 'updated' : 'created' });
  }

  await inPages(tokens, progress, (token) =>
    planOne(token).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      problems.push(...error.problems);
    }),
  );
  if (problems.length > 0) throw new InputError(problems);
  return plan;
}

export async function applyImport(plan: readonly PlannedSave[], store: TokenStore, progress: Progress): Promise<void> {
  await inPages(plan, progress, async ({ document, counters, outcome }) => {
    if (outcome !== 'unchanged' || counters.length > 0) await store.save(document, { counters });
  });
}
