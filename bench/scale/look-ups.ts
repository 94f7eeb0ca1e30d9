// What the admin API is asked, and how long it takes.

import assert from 'node:assert/strict';
import { get } from 'node:http';
import { historyBeside, historyKey } from '../../src/store/records/layout.ts';
import { median } from '../statistics.ts';
import { APP, fingerprintAt, historyOf } from './customers.ts';

const WARM_UP = 20;

/** The path for a customer's number, and how many items it must return at least. */
type LookUp = [path: (n: number) => string, least: number];

const cursorAt = (n: number) => historyKey('', historyOf(n, 0, 0)).slice(historyBeside('', '').length);
/** Early enough in the order of fingerprints for a whole page to follow. */
const early = (n: number) => `sha256:${(n % 14).toString(16)}${fingerprintAt(n).slice(8)}`;

export const LOOK_UPS: Record<string, LookUp> = {
  'A token by its account and name': [(n) => `tokens?account=c${n}&name=live`, 1],
  'A page of 100 tokens': [(n) => `tokens?after=${early(n)}`, 100],
  'The same, by a name that all share': [(n) => `tokens?name=live&after=${early(n)}`, 100],
  'The same, of a plan that 100 are on': [() => 'tokens?plan=rare', 100],
  'The same, of the 100 that are suspended': [() => 'tokens?state=suspended', 100],
  'A page of 100 accounts': [(n) => `accounts?after=c${n}`, 100],
  'The same, of a plan that 100 are on ': [() => 'accounts?plan=rare', 100],
  'The plans': [() => 'plans', 2],
  "An account's usage": [(n) => `usage?account=c${n}`, 1],
  "A token's usage": [(n) => `usage?token=${fingerprintAt(n)}`, 1],
  'A page of the usage of 100 tokens': [(n) => `usage?after=${encodeURIComponent(cursorAt(n))}`, 100],
};

export const SEARCHES: Record<string, LookUp> = {
  'A search for one account': [(n) => `accounts?q=customer+${n}&limit=25`, 1],
  'A search that every account matches': [() => 'accounts?q=cust&limit=25', 25],
  "A search for one account's token": [(n) => `tokens?q=c${n}&limit=25`, 1],
  'A search that every token matches': [() => 'tokens?q=liv&limit=25', 25],
};

export interface Admin {
  address: string;
  secret: string;
}

function fetched({ address, secret }: Admin, path: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const headers = { authorization: `Bearer ${secret}` };
    get(`http://${address}/v2/${APP}/${path}`, { headers }, async (reply) => {
      const body = Buffer.concat(await reply.toArray());
      if (reply.statusCode === 200) resolve(body);
      else reject(new Error(`${path} got ${reply.statusCode}: ${body}`));
    }).on('error', reject);
  });
}

/** Another customer each time, from the first four fifths of them. */
const customerAt = (turn: number, accounts: number) => (turn * 7919) % (0.8 * accounts);

export async function warmUp(admin: Admin, [path, least]: LookUp, accounts: number): Promise<void> {
  for (let turn = 0; turn < WARM_UP; turn++) {
    const { data } = JSON.parse(String(await fetched(admin, path(customerAt(turn, accounts)))));
    assert(data.length >= least, `${path(turn)} returned ${data.length} items`);
  }
}

/** The median milliseconds of one look-up after another, for about this long. */
export async function timeLookUp(admin: Admin, [path]: LookUp, accounts: number, seconds: number) {
  const [times, end]: [number[], number] = [[], performance.now() + 1000 * seconds];
  for (let turn = WARM_UP; performance.now() < end; turn++) {
    const started = performance.now();
    await fetched(admin, path(customerAt(turn, accounts)));
    times.push(performance.now() - started);
  }
  return { milliseconds: median(times) };
}
