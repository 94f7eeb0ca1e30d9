import { messageOf } from '../../input/input-error.ts';
import { type ImportLock, lockImports } from '../../store/records/import-lock.ts';
import { PartlyMade } from '../../store/trail/trail.ts';
import { auditedStores } from '../audit.ts';
import type { Context } from '../context.ts';
import { checkAdmin } from '../rights.ts';
import { applyImport, type Overtaken } from './apply.ts';
import type { FileContents } from './contents.ts';
import { type ImportOptions, type ImportPlan, planImport } from './plan.ts';
import { summaryOf } from './summary.ts';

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

const MOST_NOTED_AS_NEW = 1000;

export async function runImport(context: Context, contents: FileContents, given: RunOptions): Promise<ImportResult> {
  const { stores, settings, actor } = context;
  checkAdmin(actor, undefined);
  const options = { ...given, historyDays: settings.historyDays, apis: settings.apis };
  if (options.isDryRun) return { ...(await planImport(contents, stores, options)), overtaken: new Map() };

  const { signal } = options;
  const lock = await lockImports(stores.hashes, options.onWait, signal);
  try {
    const plan = await planImport(contents, stores, options);
    const overtaken = await applyOnRecord(plan, context, options, lock).catch((error: unknown) => {
      throw new Error(`The import stopped part of the way (${messageOf(error)}). It is safe to run it again.`);
    });
    return { ...plan, overtaken };
  } finally {
    await lock.release();
  }
}

async function applyOnRecord(plan: ImportPlan, context: Context, options: ImportOptions, lock: ImportLock) {
  const actor = { ...context.actor, author: { ...context.actor.author, via: 'import' as const } };
  const { deeds, created } = summaryOf(plan);
  // A backup's own trail tells who made each thing.
  const notesNew = created <= MOST_NOTED_AS_NEW && plan.trail.length === 0;
  const stores = auditedStores(
    { ...context, actor },
    ({ action }) => notesNew || !['created', 'granted'].includes(action),
  );
  let overtaken: Overtaken = new Map();
  async function apply(): Promise<boolean> {
    overtaken = await applyImport(plan, { ...context, stores }, options, lock).catch((error: unknown) => {
      // A part of it has been made, so its record must stay.
      throw new PartlyMade(messageOf(error));
    });
    return true;
  }
  await (options.historyDays > 0 ? stores.trail.around(deeds, actor.author, options.historyDays, apply) : apply());
  return overtaken;
}
