// What a request was charged, in enough detail to correct that later. It travels with the request, through Envoy's
// metadata, so that any replica can settle it and a reply that needs no correction costs Redis nothing.

import { randomBytes } from 'node:crypto';
import type { GrantPart } from '../../core/rules/payment.ts';
import { digestOf, type Owner } from '../records/layout.ts';

/** What the requests of one token in one call to Redis have in common. */
export interface Payer {
  owner: Owner;
  entry: string;
  /** Of its account, or 0. */
  createdAt: number;
  /** The second of the charge, and the end of each limit's window then. */
  at: number;
  ends: readonly number[];
  terms: string;
}

export interface Charge {
  cost: number;
  /** Those that were charged the cost too. */
  meters: readonly string[];
  parts: readonly GrantPart[];
  visitor: string;
}

export interface Receipt extends Payer, Charge {
  id: string;
}

const VERSION = '1';
const issuer = randomBytes(9).toString('base64url');
let issued = 0;

export function spelledPayer({ owner, entry, createdAt, at, ends, terms }: Payer): string {
  return `${owner.app} ${owner.account ?? ''} ${digestOf(owner.first)} ${entry} ${createdAt} ${at} ${ends} ${terms}`;
}

/** It is printable ASCII, and holds no secret. */
export function spelledReceipt({ cost, meters, parts, visitor }: Charge, payer: string): string {
  const grants = parts.map(({ id, meter, units }) => `${id}/${meter}/${units}`);
  return `${VERSION} ${issuer}${(issued++).toString(36)} ${cost} ${meters} ${grants} ${visitor} ${payer}`;
}

const listIn = (text: string) => (text === '' ? [] : text.split(','));

export function readReceipt(text: string): Receipt {
  const [version, id = '', cost, meters = '', grants = '', visitor = '', ...payer] = text.split(' ');
  const [app = '', account, digest, entry = '', createdAt, at, ends = '', ...terms] = payer;
  if (version !== VERSION || terms.length === 0) throw new Error('The receipt was written by another release.');
  const parts = listIn(grants).map((part) => {
    const [grant = '', meter = '', units] = part.split('/');
    return { id: grant, meter, units: Number(units) };
  });
  return {
    ...{ id, cost: Number(cost), meters: listIn(meters), parts, visitor },
    ...{
      owner: { app, account: account || undefined, first: `sha256:${digest}` },
      entry,
      createdAt: Number(createdAt),
    },
    ...{ at: Number(at), ends: listIn(ends).map(Number), terms: terms.join(' ') },
  };
}
