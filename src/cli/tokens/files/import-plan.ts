// Works out what an import would do, finds every obstacle before anything is written, and then does it.

import { isDeepStrictEqual } from 'node:util';
import type { AccountDraft } from '../../../core/account/account.ts';
import { parseAccount } from '../../../core/account/account.ts';
import type { History } from '../../../core/account/history.ts';
import type { PlanDocument } from '../../../core/account/plan.ts';
import { parsePlan } from '../../../core/account/plan.ts';
import type { TokenDocument } from '../../../core/token/document.ts';
import { parseStoredToken, stamp } from '../../../core/token/document.ts';
import { endingAt, keepingNewKeys } from '../../../core/token/revise.ts';
import { heldFingerprints } from '../../../core/token/rotation.ts';
import type { Counter } from '../../../core/token/window.ts';
import { InputError } from '../../../input/input-error.ts';
import type { Locate } from '../../../input/lenient.ts';
import { isRecord } from '../../../input/lenient.ts';
import { quote } from '../../../input/quote.ts';
import type { RedisClient } from '../../../store/connection.ts';
import { pagesOf } from '../../../store/hashes.ts';
import type { SaveOutcome } from '../../../store/token-store.ts';
import type { Session } from '../../session.ts';
import { progress } from '../../terminal.ts';
import type { FileContents, FileRecord } from './contents.ts';
import { readEach } from './contents.ts';
import { pluginCounters } from './plugin-counters.ts';

export interface PlannedSave {
  document: TokenDocument;
  counters: Counter[];
  outcome: SaveOutcome;
}

interface PlannedRecord<Document> {
  file: FileRecord;
  make(before: Document | undefined): Document;
}

export interface ImportPlan {
  plans: PlannedRecord<PlanDocument>[];
  accounts: PlannedRecord<AccountDraft>[];
  tokens: PlannedSave[];
  histories: History[];
  /** How many of the file's secrets have since been rotated away. */
  rotated: number;
  /** What it does to accounts that exist, and may surprise. */
  notices: string[];
}

const nameOf = ({ app, id }: { app: string; id: string }) => `${app}/${id}`;

/** Throws one error that names every item that failed. */
async function inPages<Item>(
  items: readonly Item[],
  label: string,
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  const report = progress(label);
  const problems: string[] = [];
  let done = 0;
  for (const page of pagesOf(items)) {
    for (const result of await Promise.allSettled(page.map(work))) {
      if (result.status === 'fulfilled') continue;
      if (!(result.reason instanceof InputError)) throw result.reason;
      problems.push(...result.reason.problems);
    }
    done += page.length;
    report(done, items.length);
  }
  if (problems.length > 0) throw new InputError(problems);
}

/** A table names an account once for each of its keys. */
function merged(records: readonly FileRecord[]): FileRecord[] {
  const byId = new Map<string, FileRecord>();
  readEach(records, (record) => {
    const earlier = byId.get(nameOf(record)) ?? record;
    const keys = { ...earlier.keys, ...record.keys };
    if (!isDeepStrictEqual(keys, { ...record.keys, ...earlier.keys }))
      throw new InputError(
        `${record.where}it gives ${quote(record.id)} other settings than ${earlier.where.slice(0, -2)} does`,
      );
    byId.set(nameOf(record), { ...earlier, keys });
  });
  return [...byId.values()];
}

function planned<Document>(
  file: FileRecord,
  parse: (input: unknown, locate: Locate) => Document,
  blank = {},
): PlannedRecord<Document> {
  const { app, id, keys, ifNew, isWhole, where } = file;
  // An old backup must not let a customer back in.
  const held = (before: Document | undefined) => (isRecord(before) && before.suspended ? { suspended: true } : {});
  return {
    file,
    make: (before) =>
      parse({ ...(isWhole ? {} : (before ?? { ...blank, ...ifNew })), ...keys, ...held(before), app, id }, () => where),
  };
}

export async function planImport(
  contents: FileContents,
  session: Session,
  pluginRedis: RedisClient | undefined,
): Promise<ImportPlan> {
  const { store, settings } = session;
  const now = await store.now();
  const plans = merged(contents.plans).map((file) =>
    planned(file, parsePlan, { endpoints: settings.profile.defaultEndpoints }),
  );
  const accounts = merged(contents.accounts).map((file) => planned(file, parseAccount));
  const plan: ImportPlan = { plans, accounts, tokens: [], histories: contents.histories, rotated: 0, notices: [] };

  const knows = (inFile: { file: FileRecord }[], stored: { get(app: string, id: string): Promise<unknown> }) => {
    const answers = new Map<string, unknown>(inFile.map(({ file }) => [nameOf(file), true]));
    return async (app: string, id: string) => {
      if (!answers.has(nameOf({ app, id }))) answers.set(nameOf({ app, id }), stored.get(app, id));
      return Boolean(await answers.get(nameOf({ app, id })));
    };
  };
  const [hasPlan, hasAccount] = [knows(plans, session.plans), knows(accounts, session.accounts)];

  await inPages(plans, 'Plans checked:', async ({ file, make }) =>
    make((await session.plans.get(file.app, file.id))?.document),
  );
  await inPages(accounts, 'Accounts checked:', async ({ file: { app, id, keys, ifNew, where }, make }) => {
    const before = (await session.accounts.get(app, id))?.membership.account;
    if (!before && !Object.entries({ ...ifNew, ...keys }).some(([key, value]) => key === 'plan' && value))
      throw new InputError(`${where}the account ${quote(id)} is new, and needs a plan; add --plan`);
    const wanted = make(before).plan;
    if (before && before.plan !== wanted)
      plan.notices.push(`The account ${id} moves from the plan ${before.plan} to ${wanted}.`);
    // A plan made up here would have no rules, and so would open the API to these keys.
    if (!(await hasPlan(app, wanted)))
      throw new InputError(`${where}there is no plan ${wanted}; make it with "tollgate plans set ${wanted}"`);
  });

  await inPages(contents.tokens, 'Checked', async (token) => {
    const { draft, changes, endsAt, where } = token;
    const app = draft.app_uuid.id;
    const [stored, ...others] = (await Promise.all(heldFingerprints(draft).map((each) => store.find(each)))).map(
      (each) => each?.document,
    );
    if (stored && stored.app_uuid.id !== app) throw new InputError(`${where}its secret already belongs to another app`);
    if (stored && stored.uuid.id !== draft.uuid.id) return void plan.rotated++;
    if (!stored && others.some(Boolean))
      throw new InputError(`${where}one of its older secrets is a token here; revoke that first`);
    if (draft.account && !(await hasAccount(app, draft.account)))
      throw new InputError(`${where}there is no account ${draft.account}`);

    // A file without timestamps must not start a token's life again each time it is imported.
    const wanted =
      stored && changes
        ? parseStoredToken(
            { ...stored, ...changes, metadata: { ...stored.metadata, ...changes.metadata } },
            () => where,
          )
        : draft;
    const stamped = stamp(keepingNewKeys(wanted, stored), stored ?? { created_at: now, updated_at: now });
    const document = endsAt === undefined ? stamped : endingAt(stamped, endsAt);
    if (document.admin && document.account)
      throw new InputError(`${where}an admin's token cannot belong to an account`);
    const counters = [...token.counters, ...(pluginRedis ? await pluginCounters(pluginRedis, token, now) : [])];
    const isSame = JSON.stringify(stored) === JSON.stringify(document);
    return void plan.tokens.push({
      document,
      counters,
      outcome: isSame ? 'unchanged' : stored ? 'updated' : 'created',
    });
  });
  return plan;
}

export async function applyImport(
  plan: ImportPlan,
  { store, plans, accounts, history, settings }: Session,
): Promise<void> {
  for (const { file, make } of plan.plans) await plans.set(file.app, file.id, make);
  await inPages(plan.accounts, 'Accounts saved:', ({ file, make }) =>
    accounts.change(file.app, file.id, make, file.counters),
  );
  await inPages(plan.tokens, 'Saved', async ({ document, counters, outcome }) => {
    if (outcome === 'unchanged' && counters.length === 0) return;
    // It may have been rotated since the plan was made.
    await store.change(
      document.uuid.id,
      (before) => (before ? stamp({ ...document, uuid: before.uuid, rotation: before.rotation }, document) : document),
      { counters },
    );
  });
  const now = await store.now();
  await inPages(plan.histories, 'Histories saved:', (each) => history.restore(each, settings.historyDays, now));
}
