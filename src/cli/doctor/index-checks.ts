import { prepareForBulk } from '../bulk.ts';
import { withProgress } from '../reindex.ts';
import type { Session } from '../session.ts';
import { type Finding, findings } from './finding.ts';

const REINDEX = 'Run "tollgate reindex".';

/** With `readsAll`, every record is held against the index, and every entry against its record. */
export async function checkIndex({ manage, stores: { index } }: Session, readsAll: boolean): Promise<Finding[]> {
  const { ok, warning, failed } = findings('index');
  const doubt = await index.warning();
  if (doubt) return [warning(doubt.detail, doubt.mend)];
  if (!readsAll) return [];
  const state = await index.read.state();
  if (state === 'forbidden')
    return [warning('This ACL does not let us read the index.', 'Mend the ACL, and run "tollgate reindex".')];

  prepareForBulk();
  const { records, missing, surplus } = await manage.index.check(withProgress());
  if (state === 'unbuilt' && records > 0) return [warning('This store has no index, so look-ups scan.', REINDEX)];
  if (missing > 0) return [failed(`Lists and searches miss some records. Entries missing: ${missing}.`, REINDEX)];
  const rest = surplus > 0 ? ` Entries that lead nowhere, and that the daily reindex removes: ${surplus}.` : '';
  return [ok(`No entry is missing from the index. Records read: ${records}.${rest}`)];
}
