// What is kept of an account's grants besides the list that each Check reads.

import { grantsIn, type NotedGrant } from '../../core/billing/grant.ts';
import type { Fields } from '../redis/hashes.ts';
import { newRevision } from './layout.ts';

interface Notes {
  notes: Record<string, { created_at: number; note?: string | undefined; request?: string | undefined }>;
  dropped: number;
}

export const notesIn = ({ grant_notes }: Fields): Notes =>
  grant_notes ? JSON.parse(grant_notes) : { notes: {}, dropped: 0 };

export function notedGrantsIn(fields: Fields): NotedGrant[] {
  const { notes } = notesIn(fields);
  return grantsIn(fields.grants).map((grant) => {
    const { created_at = 0, note, request } = notes[grant.id] ?? {};
    return { ...grant, createdAt: created_at, note, request };
  });
}

/** The text is new each time, so that it can stand for the whole list in a compare-and-swap. */
export function spelledNotes(grants: readonly NotedGrant[], dropped: number): string {
  const notes = grants.map(({ id, createdAt, note, request }) => [id, { created_at: createdAt, note, request }]);
  return JSON.stringify({ notes: Object.fromEntries(notes), dropped, revision: newRevision() });
}
