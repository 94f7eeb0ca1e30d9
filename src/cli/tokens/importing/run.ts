import { messageOf } from '../../../input/input-error.ts';
import { lockImports } from '../../../store/records/import-lock.ts';
import type { Stores } from '../../../store/stores.ts';
import type { FileContents } from '../files/contents.ts';
import { applyImport, type Overtaken } from './apply.ts';
import { type ImportOptions, type ImportPlan, planImport } from './plan.ts';

interface RunOptions extends ImportOptions {
  isDryRun: boolean;
  /** Called once if another import must finish first. */
  onWait(): void;
  /** Ends the import after the page that it is working on. */
  signal?: AbortSignal;
}

export interface ImportResult extends ImportPlan {
  overtaken: Overtaken;
}

export async function runImport(contents: FileContents, stores: Stores, options: RunOptions): Promise<ImportResult> {
  if (options.isDryRun) return { ...(await planImport(contents, stores, options)), overtaken: new Map() };

  const { signal } = options;
  const lock = await lockImports(stores.hashes, options.onWait, signal);
  try {
    const plan = await planImport(contents, stores, options);
    const overtaken = await applyImport(plan, stores, options.historyDays, lock).catch((error: unknown) => {
      throw new Error(`The import stopped part of the way (${messageOf(error)}). It is safe to run it again.`);
    });
    return { ...plan, overtaken };
  } finally {
    await lock.release();
  }
}
