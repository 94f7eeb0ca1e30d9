import type { Limit, Token } from './api.ts';

export const number = (value: number) => value.toLocaleString('en');
export const compact = (value: number) => value.toLocaleString('en', { notation: 'compact' });
export const count = (amount: number, noun: string) => `${number(amount)} ${noun}${amount === 1 ? '' : 's'}`;

/** Limits, history and billing all go by UTC. */
export const shortDay = (day: string | number) =>
  new Date(day).toLocaleDateString('en', { month: 'short', day: 'numeric', timeZone: 'UTC' });

export const moment = (seconds: number) =>
  `${new Date(seconds * 1000).toISOString().slice(0, 16).replace('T', ' ')} UTC`;

export const clock = (seconds: number) => new Date(seconds * 1000).toISOString().slice(11, 19);
export const dayAt = (seconds: number) => new Date(seconds * 1000).toISOString().slice(0, 10);

export const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);

const SPANS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
  ['second', 1],
] as const;

/** As in "in 3 days" or "2 hours ago". */
export function fromNow(seconds: number): string {
  const distance = seconds - Date.now() / 1000;
  const [unit, size] = SPANS.find(([, each]) => Math.abs(distance) >= each) ?? SPANS[3];
  return new Intl.RelativeTimeFormat('en').format(Math.round(distance / size), unit);
}

export const perWindow = (window: Limit['window']) => (window === 'lifetime' ? 'in all' : `per ${window}`);

/** As in "exports per day". */
export const ofLimit = ({ meter, window }: Pick<Limit, 'meter' | 'window'>) =>
  `${meter ? `${meter} ` : ''}${perWindow(window)}`;

export const shortened = (fingerprint: string) => fingerprint.slice(0, 19);
export const shortFingerprint = ({ uuid }: Token) => shortened(uuid.id);
export const tokenName = (token: Token) => token.metadata.name ?? shortFingerprint(token);

export const ownerOf = ({ account, account_name }: Token) => account_name ?? account;

/** Many customers call their key "live". */
export function fullName(token: Token): string {
  const [name, owner] = [tokenName(token), ownerOf(token)];
  return !owner || name.startsWith(owner.replace(/ \(.*\)$/, '')) ? name : `${name} of ${owner}`;
}
