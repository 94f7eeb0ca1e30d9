// A record of the audit trail in words, for the CLI and the console.

import { isoTime } from '../../input/time.ts';
import { withAnyDepthJoined } from '../fields/any-depth.ts';
import { spelledLimit } from '../token/limit.ts';
import type { Deed, Difference } from './deed.ts';
import type { Author } from './record.ts';

export const WAYS_IN_WORDS: Record<Author['via'], string> = {
  cli: 'with a command',
  token_api: 'over the token API',
  admin_api: 'over the admin API',
  console: 'in the console',
  import: 'with an import',
};

export const VERBS: Record<Deed['action'], string> = {
  created: 'created',
  updated: 'changed',
  deleted: 'deleted',
  revoked: 'revoked',
  suspended: 'suspended',
  resumed: 'resumed',
  rotated: 'rotated',
  grace_ended: 'ended the older secrets of',
  reset: 'reset the limits of',
  granted: 'made a grant to',
  grant_revoked: 'revoked a grant of',
  imported: 'imported a file',
};

const short = (text: string) => text.replace(/^(sha256:\w{12})\w{52}$/, '$1');
const time = (seconds: unknown) => isoTime(Number(seconds));

export function spelledDeed({ action, kind, object, name, account }: Deed): string {
  if (kind === 'import') return VERBS[action];
  const owner = kind === 'token' && account ? ` of ${account}` : '';
  return `${VERBS[action]} the ${kind} ${short(object)}${name ? ` (${name})` : ''}${owner}`;
}

/** A token's metadata, and a backup that has been edited, may hold anything under any name. */
export function spelledValue(key: string, value: unknown): string {
  try {
    return spelledAsUsual(key, value);
  } catch {
    return JSON.stringify(value);
  }
}

function spelledAsUsual(key: string, value: unknown): string {
  if (value === null) return key === 'suspended' ? 'no' : 'none';
  if (value === true) return 'yes';
  if (key === 'expires_at') return time(value);
  if (typeof value !== 'object') return short(String(value));
  if (!Array.isArray(value)) return key === 'grant' ? spelledGrant(value) : JSON.stringify(value);
  if (key === 'older_secrets') return value.map(({ id, until }) => `${short(id)} until ${time(until)}`).join(', ');
  if (!value.every((entry) => typeof entry === 'string')) return JSON.stringify(value);
  if (/^(metadata\.)?(requests_limit|visitor_limits|included)$/.test(key))
    return value.map(spelledLimit).join(', ') || 'no limit';
  return (key.endsWith('_fields') ? withAnyDepthJoined(value) : value).join(', ');
}

function spelledGrant({ amount, meter, expires_at, note }: Partial<Record<string, unknown>>): string {
  const end = expires_at ? `until ${time(expires_at)}` : 'for good';
  return `${Number(amount).toLocaleString('en')} ${meter} ${end}${note ? ` (${note})` : ''}`;
}

/** Every token has a `ttl`, which does nothing. */
export const spelledChanges = (deed: Deed) =>
  deed.changes
    .filter(({ key }) => key !== 'ttl' || deed.action === 'updated')
    .map((change) => spelledChange(change, deed));

function spelledChange({ key, before, after }: Difference, { action }: Deed): [key: string, text: string] {
  if (['created', 'granted', 'imported'].includes(action)) return [key, spelledValue(key, after)];
  if (['deleted', 'revoked', 'grant_revoked'].includes(action)) return [key, `was ${spelledValue(key, before)}`];
  return [key, `${spelledValue(key, before)} → ${spelledValue(key, after)}`];
}
