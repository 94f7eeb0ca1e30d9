// How tokens lie in Redis. This is a promise to users: see docs/storage.md.

import { hash } from 'node:crypto';
import type { TokenDocument } from '../core/token/document.ts';
import { asStored } from '../core/token/document.ts';
import { UNITS } from '../core/token/limit.ts';
import type { Counter } from '../core/token/window.ts';

export const FORMAT = '1';

export const COUNTER_FIELDS = UNITS.flatMap((unit) => [`used:${unit}`, `resets:${unit}`]);

/** One version of a token, as Redis holds it. */
export interface TokenRecord {
  revision: string;
  format: string;
  json: string;
}

export function tokenKey(prefix: string, fingerprint: string): string {
  return `${prefix}tollgate:token:${fingerprint}`;
}

export function tokenKeyPattern(prefix: string, startOfFingerprint: string): string {
  return `${tokenKey(prefix, startOfFingerprint).replace(/[*?[\]\\]/g, '\\$&')}*`;
}

/** A digest, not a counter: a token that is revoked and saved again can never be taken for its old self. */
export function revisionOf(json: string): string {
  return hash('sha256', json, 'buffer').toString('base64url', 0, 12);
}

export function documentOf({ format, json }: TokenRecord): TokenDocument {
  if (format !== FORMAT) throw new Error(`A token is stored in format ${format}, which needs a newer Tollgate.`);
  return json.includes('**.') ? asStored(JSON.parse(json)) : JSON.parse(json);
}

/** `values` are those of `COUNTER_FIELDS`. */
export function countersOf(values: readonly (string | null)[]): Counter[] {
  return UNITS.flatMap((unit, i) =>
    values[2 * i] ? [{ unit, used: Number(values[2 * i]), resetsAt: Number(values[2 * i + 1]) }] : [],
  );
}
