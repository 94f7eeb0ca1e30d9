import { messageOf } from '../../input/input-error.ts';
import { lockImports } from '../../store/records/import-lock.ts';
import type { Context } from '../context.ts';
import { checkAdmin } from '../rights.ts';
import { applyImport, type Overtaken } from './apply.ts';
import type { FileContents } from './contents.ts';
import { type ImportOptions, type ImportPlan, planImport } from './plan.ts';

export interface RunOptions extends Pick<ImportOptions, 'pluginRedis' | 'progress'> {
  isDryRun: boolean;
  /** Called once if another import must finish first. */
  onWait(): void;
  /** Ends the import after the page that it is working on. */
  signal?: AbortSignal;
}

export interface ImportResult extends ImportPlan {
  overtaken: Overtaken;
}

export async function runImport(context: Context, contents: FileContents, given: RunOptions): Promise<ImportResult> {
  const { stores, settings, actor } = context;
  checkAdmin(actor, undefined);
  const options = { ...given, historyDays: settings.historyDays, apis: settings.apis };
  if (options.isDryRun) return { ...(await planImport(contents, stores, options)), overtaken: new Map() };

  const { signal } = options;
  const lock = await lockImports(stores.hashes, options.onWait, signal);
  try {
    const plan = await planImport(contents, stores, options);
    const overtaken = await applyImport(plan, context, options, lock).catch((error: unknown) => {
      throw new Error(`The import stopped part of the way (${messageOf(error)}). It is safe to run it again.`);
    });
    return { ...plan, overtaken };
  } finally {
    await lock.release();
  }
}
