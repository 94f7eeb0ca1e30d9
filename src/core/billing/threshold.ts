// The event that tells of an account reaching 80% or 100% of an allowance or a limit.

import { hash } from 'node:crypto';
import { isoTime } from '../../input/time.ts';
import type { Membership } from '../account/account.ts';
import { UNIT_NAMES, type Unit } from '../token/limit.ts';

export interface WebhookEvent {
  id: string;
  /** Unix seconds. */
  at: number;
  body: string;
}

/** `crossing` is as `store/spending/crossings.lua` notes it. All before the semicolon says which crossing it is. */
export function thresholdEvent(crossing: string, { account }: Membership): WebhookEvent {
  const [mark = '', moment = ''] = crossing.split(';');
  const [per, unit, meter, max, percent, , resetsAt] = mark.split(',');
  const [used, at = 0] = moment.split(',').map(Number);
  const { app, id, name = null, plan, metadata = {}, created_at } = account;
  const data = {
    ...{ app, account: id, name, plan, metadata, meter },
    ...{ kind: per === 'included' ? 'allowance' : 'limit', window: UNIT_NAMES[unit as Unit], percent: Number(percent) },
    ...{ amount: Number(max), used, resets_at: Number(resetsAt) || null },
  };
  return {
    id: `msg_${hash('sha256', `${app} ${id} ${created_at} ${mark}`).slice(0, 32)}`,
    at,
    body: JSON.stringify({ type: 'usage.threshold', timestamp: isoTime(at), data }),
  };
}
