import { LRUCache } from 'lru-cache';
import {
  isOnlyAnError,
  mayHoldRecord,
  mayListByField,
  messagesByFieldIn,
  USUAL_ERROR_WORDS,
} from '../../core/fields/error-words.ts';
import type { ContentTypes } from '../../core/fields/reply-format.ts';
import { replyScope } from '../../core/fields/reply-scope.ts';
import type { Selection } from '../../core/fields/reply-shape.ts';
import type { Scope } from '../../core/fields/scope.ts';
import { ERROR_FORMATS, type ErrorFormat } from '../../core/rules/error-format.ts';
import type { RewritePlan } from '../../envoy/contract.ts';

export interface Plan {
  /** Without `body`, the scope that is safe for any. */
  scopeFor(status: number, body?: unknown): Scope;
  types: ContentTypes | undefined;
  faultStatus: number | undefined;
  errorFormat: ErrorFormat | undefined;
}

// Plans expire, so that one whose memory filled up with ids gets to learn the keys that repeat.
const plans = new LRUCache<string, Plan>({
  max: 256,
  maxSize: 8 << 20,
  sizeCalculation: (_, json) => json.length,
  ttl: 60_000,
  // By default the cache sets a timer each millisecond, to forget the time.
  ttlResolution: 1000,
});

/** Compiles what the authz service put in Envoy's metadata. */
export function planFrom(json: string, selectionJson = ''): Plan {
  const known = plans.get(json + selectionJson);
  if (known) return known;
  const {
    version,
    rules,
    shape: given,
    faultStatus,
    errorFormat,
    types,
    errorWords = USUAL_ERROR_WORDS,
  }: RewritePlan = JSON.parse(json);
  if (version !== 1 && version !== 2) throw new Error('the field rules come from a newer Tollgate');
  // The first release sends no embeds.
  const shape = { ...given, embeds: given.embeds ?? [] };
  const selection: Selection | undefined = selectionJson ? JSON.parse(selectionJson) : undefined;

  const scopes = new Map<string, Scope>();

  function scopeFor(status: number, body?: unknown): Scope {
    const holdsRecord = mayHoldRecord(status);
    const keepsWords = holdsRecord ? body !== undefined && isOnlyAnError(body, errorWords) : status >= 400;
    const byField = mayListByField(status) ? messagesByFieldIn(body) : undefined;
    const kind = `${holdsRecord} ${keepsWords} ${byField}`;
    const facts = () => ({
      selection,
      mayHoldRecord: holdsRecord,
      errorWords: keepsWords ? [...errorWords, ...(byField ? [byField] : [])] : [],
    });
    const scope = scopes.get(kind) ?? replyScope(rules, shape, facts());
    scopes.set(kind, scope);
    return scope;
  }

  const plan = { scopeFor, types, faultStatus, errorFormat: ERROR_FORMATS.find((known) => known === errorFormat) };
  plans.set(json + selectionJson, plan);
  return plan;
}
